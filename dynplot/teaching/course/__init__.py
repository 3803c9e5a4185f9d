"""Lessons made into a folder of films, pages and slides."""
