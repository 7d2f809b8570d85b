"""One visitor's state, the actions that change it, and its URL."""
