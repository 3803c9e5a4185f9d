"""A camera's film: what it holds, and its frames."""
