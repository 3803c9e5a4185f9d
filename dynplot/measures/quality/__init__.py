"""Which windows can be trusted, and why not."""
