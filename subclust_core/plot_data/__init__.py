"""The numbers behind each plot, shared by the page, notebooks and exported figures."""
