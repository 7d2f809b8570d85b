"""The sidebar: a section for each step of an analysis."""
