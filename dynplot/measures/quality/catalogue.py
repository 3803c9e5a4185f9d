"""The verdicts' names. Importing this loads nothing heavy."""

QUALITIES = ("good", "doubtful", "poor")
QUALITY_COLUMNS = ("quality", "quality_reason", "sd1_noise")
