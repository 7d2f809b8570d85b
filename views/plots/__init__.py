"""The plots. Each is built once, and follows the store by changing its data sources."""
