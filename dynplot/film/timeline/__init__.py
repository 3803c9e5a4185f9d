"""Which rows each frame shows."""
