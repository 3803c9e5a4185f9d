"""Files to signals: a module for each format, listed in `catalogue`."""
