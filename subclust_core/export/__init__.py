"""What a user takes away: tables, figures, files for other programs, a report and a script."""
