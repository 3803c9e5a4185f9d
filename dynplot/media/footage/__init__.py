"""A camera's film: what it holds, its frames and its sound. Every time is a stamp of the file's own."""
