"""Lessons, and the pack that holds them."""
