"""The sections of docs/recommendation.md."""
