"""The ways in that are not Python: the command line, the explorer, and studies of many recordings."""
