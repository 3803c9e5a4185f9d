"""Marks and the two painters that draw them. Nothing here knows of physiology."""
