"""Panels. The built-in ones meet the scene only through the public Panel, Stage, Window and marks."""
