"""Which recordings of different groups are the same person's."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import combinations, takewhile
from pathlib import Path

from dynplot.core.errors import InputError, note
from dynplot.data.recordings.sources import stem_of

Groups = Mapping[str, list[Path]]
People = dict[Path, str]
_DATE = re.compile(
    r"(?<!\d)((19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d|\d\d[-_.]\d\d[-_.](19|20)\d\d)"
    r"([t_ -]?\d\d([-_.:h]?\d\d){1,2})?(?!\d)"
)
_MOST_SHOWN = 40


def _shared(names: list[list[str]]) -> int:
    return len(list(takewhile(lambda column: len(set(column)) == 1, zip(*names))))


def _distinct_parts(paths: list[Path]) -> list[str]:
    """Each name without the words that the whole group shares, so that s1_before goes with s1_after.

    A date is no part of who someone is.
    """
    words = [re.findall(r"[^\W_]+", _DATE.sub(" ", stem_of(path).casefold())) for path in paths]
    front, back = _shared(words), _shared([each[::-1] for each in words])
    return ["_".join(each[front : len(each) - back]) for each in words]


def _folders(paths: list[Path]) -> list[str]:
    """The nearest level at which each has its own, as in sub-01/ses-1/beh."""
    levels = zip(*(reversed(path.absolute().parent.parts) for path in paths))
    return list(next((names for names in levels if len(set(names)) == len(paths) > 1), [""] * len(paths)))


_RULES = {
    "folder": _folders,
    "file name": lambda paths: [stem_of(path).casefold() for path in paths],
    "what tells the names of a group apart": _distinct_parts,
}


def people(groups: Groups) -> People:
    """Pairs the groups' files by the first rule that matches any. It refuses if another rule pairs them otherwise."""
    found: dict[str, People] = {}
    for name, rule in _RULES.items():
        keys = [rule(paths) for paths in groups.values()]
        distinct = all(len(set(own)) == len(own) and all(own) for own in keys)
        if distinct and (len(keys) == 1 or max(Counter(key for own in keys for key in own).values()) > 1):
            found[name] = {path: key for paths, own in zip(groups.values(), keys) for path, key in zip(paths, own)}
    if not found:
        examples = " and ".join(paths[0].name for paths in list(groups.values())[:2])
        raise InputError(
            f"--paired matches recordings by folder or by file name, and names such as {examples} do not match one to "
            "one. Give each person a folder, or each person's files one name"
        )
    (rule_name, persons), *others = found.items()
    for other_name, other in others:
        if clash := _disagreement(groups, persons, other):
            raise InputError(
                f"--paired would match {clash[0]} with {clash[1]} by {rule_name}, but with {clash[2]} by {other_name}. "
                "Rename the files, or name each person in the explorer"
            )
    if len(groups) > 1:
        note(f"paired by {rule_name}: {listed(persons)}")
    return persons


def _disagreement(groups: Groups, one: People, other: People) -> tuple[Path, Path, Path] | None:
    for first, second in combinations(groups.values(), 2):
        by_one, by_other = ({rule[path]: path for path in second} for rule in (one, other))
        for path in first:
            mine, theirs = by_one.get(one[path]), by_other.get(other[path])
            if mine and theirs and mine != theirs:
                return path, mine, theirs
    return None


def listed(persons: People) -> str:
    names: dict[str, list[str]] = {}
    for path, person in persons.items():
        names.setdefault(person, []).append(f"{path.parent.name}/{path.name}".lstrip("/"))
    pairs = [" + ".join(own) for own in names.values()]
    return "; ".join(pairs[:_MOST_SHOWN]) + "; and the rest in records.csv" * (len(pairs) > _MOST_SHOWN)


def names_match(groups: Groups) -> bool:
    names = [{stem_of(path).casefold() for path in paths} for paths in groups.values()]
    return len(set.intersection(*names)) > max(1, min(map(len, names)) / 2)
