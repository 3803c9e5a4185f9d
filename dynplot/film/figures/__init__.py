"""Figures for a journal: a true size, true type, and no title."""
