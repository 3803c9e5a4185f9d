"""A recording's story: its changes chosen, put into words, and made a tour."""
