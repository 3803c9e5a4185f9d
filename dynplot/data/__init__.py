"""From files to recordings: signals, readers, beats, and the recordings that they make."""
