"""The tabs. Each is built when it is first opened, and does no work while it is hidden."""
