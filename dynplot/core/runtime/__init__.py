"""Whole-or-nothing output, pools of workers, and progress."""
