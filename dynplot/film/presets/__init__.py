"""The built-in scenes, each a short arrangement of panels."""
