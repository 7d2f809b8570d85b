"""Measurements that write the figures in docs/."""
