"""Small real data sets. README.md gives their credits and licences."""
