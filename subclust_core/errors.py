"""Errors whose message is written for the user."""

OUT_OF_MEMORY = "There is not enough memory for this. Keep fewer features, or use LAC or FPC."


class DataError(ValueError):
    """The data cannot be read or analysed. The message names the cause and the remedy."""
