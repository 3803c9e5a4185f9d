"""Descriptors by name, and tables of them."""
