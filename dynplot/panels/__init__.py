"""Panels. The built-in ones use only what users' own panels can."""
