"""Errors whose message is written for the user."""


class DataError(ValueError):
    """The data cannot be read or analysed. The message names the cause and the remedy."""
