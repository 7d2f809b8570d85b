"""Each paper's tables, measured again: a module per paper, with a function `tables`."""
