"""Which recordings of different groups are the same person's."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import takewhile
from pathlib import Path

from dynplot.errors import InputError
from dynplot.studies.inputs import stem_of

Groups = Mapping[str, list[Path]]


def _shared(names: list[list[str]]) -> int:
    return len(list(takewhile(lambda column: len(set(column)) == 1, zip(*names))))


def _distinct_parts(paths: list[Path]) -> list[str]:
    """Each name without the words that the whole group shares, so that s1_before goes with s1_after."""
    words = [re.split(r"[\W_]+", stem_of(path).casefold()) for path in paths]
    front, back = _shared(words), _shared([each[::-1] for each in words])
    return ["_".join(each[front : len(each) - back]) for each in words]


def people(groups: Groups) -> dict[Path, str]:
    """By file name if any match; else by what tells the names of a group apart, or by their folders."""
    ways = (
        lambda paths: [stem_of(path).casefold() for path in paths],
        _distinct_parts,
        lambda paths: [path.absolute().parent.name for path in paths],
    )
    for way in ways:
        keys = [way(paths) for paths in groups.values()]
        distinct = all(len(set(own)) == len(own) and all(own) for own in keys)
        if distinct and (len(keys) == 1 or max(Counter(key for own in keys for key in own).values()) > 1):
            return {path: key for paths, own in zip(groups.values(), keys) for path, key in zip(paths, own)}
    examples = " and ".join(paths[0].name for paths in list(groups.values())[:2])
    raise InputError(
        f"--paired matches recordings by file name, and names such as {examples} do not match one to one. "
        "Give each person's files one name, in a folder for each group"
    )


def names_match(groups: Groups) -> bool:
    names = [{stem_of(path).casefold() for path in paths} for paths in groups.values()]
    return len(set.intersection(*names)) > max(1, min(map(len, names)) / 2)
