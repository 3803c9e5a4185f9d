"""Scenes and films: panels laid out on a timeline."""
