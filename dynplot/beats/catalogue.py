"""The filters' names. Importing this loads nothing."""

RULES = ("range", "quotient", "labels")
FILTERS = ("auto", "paper", *RULES, "none")
