"""The controls: the sidebar's sections, the status bar, and those used inside tabs."""
