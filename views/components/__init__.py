"""Reusable parts of the page: widgets, HTML, background tasks and downloads."""
