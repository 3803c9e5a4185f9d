"""The explorer: a local server and its page, over the same calls as the command line."""
