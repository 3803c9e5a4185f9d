"""Frames to files. Nothing here knows what the frames show."""
