"""Finding beats in waveforms, and judging them. Nothing here knows of files."""
