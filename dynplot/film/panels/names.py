"""Users' names in little room."""

from dynplot.film.panels.base import Stage

_LEAST_LETTERS = 4


def fit_name(stage: Stage, name: str, width: float, size: float, *, bold: bool = False) -> tuple[str, float]:
    """As `Stage.fit`, but its longest words are cut first, since "tilt up" and "tilt down" differ at the end."""
    words = name[:400].split()
    while (fitted := stage.fit(" ".join(words), width, size, bold=bold))[0].endswith("…") and words[1:]:
        longest = max(range(len(words)), key=lambda index: len(words[index]) * words[index].rstrip(".").isalpha())
        stem = words[longest].rstrip(".")
        if len(words[longest]) <= _LEAST_LETTERS + 1 or not stem.isalpha():
            break
        words[longest] = stem[: max(_LEAST_LETTERS, len(words[longest]) - 3)] + "."
    return fitted
