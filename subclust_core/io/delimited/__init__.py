"""The parser for delimited tables, which every text format uses."""
