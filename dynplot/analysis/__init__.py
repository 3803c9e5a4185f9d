"""Plain array functions. Nothing here knows of files or pixels."""
