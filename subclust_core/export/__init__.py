"""Exports: tables, figures, files for other programs, a report and a script."""
