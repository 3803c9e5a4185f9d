"""From bytes to rows of cells, with no thought yet of what they mean."""
