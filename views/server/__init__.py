"""Serving the page, and running its work in the background."""
