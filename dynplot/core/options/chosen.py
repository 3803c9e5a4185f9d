"""The options that one call was given, as typed values."""

import copy
import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any, Generic

from dynplot.core.errors import refuse_unknown
from dynplot.core.options.analysis import Analysis, Columns, Leading, Phasing
from dynplot.core.options.cleaning import EDITS, Cleaning
from dynplot.core.options.declaring import Default, Option, Options, declared
from dynplot.core.options.picture import Arrangement, Look, Printing, Running, Writing
from dynplot.core.options.reading import Excerpt, Grouping, Reading
from dynplot.core.options.settings import Saving

_RIVALS = {"step": {"duration", "speed", "video"}, "duration": {"step"}, "speed": {"step"}}


class _Values(Generic[Options]):
    """Makes ``chosen.look`` the same as ``chosen.of(Look)``."""

    def __init__(self, group: type[Options]) -> None:
        self._group = group

    def __get__(self, chosen: "Chosen", owner: object) -> Options:
        return chosen.of(self._group)


class Chosen:
    """The options that one call was given, checked. None stands for an option that is left out."""

    reading, cleaning, excerpt, grouping = _Values(Reading), _Values(Cleaning), _Values(Excerpt), _Values(Grouping)
    analysis, columns, phasing, leading = _Values(Analysis), _Values(Columns), _Values(Phasing), _Values(Leading)
    arrangement, look, printing = _Values(Arrangement), _Values(Look), _Values(Printing)
    writing, running, saving = _Values(Writing), _Values(Running), _Values(Saving)

    def __init__(self, given: Mapping[str, Any], known: Iterable[Option]) -> None:
        self._known = {each.name: each for each in known}
        refuse_unknown(given, self._known)
        self.given = {
            name: value for name, value in given.items() if value is not None and not isinstance(value, Default)
        }
        """As the user wrote them."""
        self.values = {name: self._known[name].parse(value) for name, value in self.given.items()}
        self.saved: set[str] = set()
        """The options that come from the settings file. It serves every command, so one may not apply."""
        if settings := self.values.get("settings"):
            for name, value in settings.as_options().items():
                if name in self._known and name not in self.given and not _RIVALS.get(name, set()) & self.given.keys():
                    self.saved.add(name)
                    self.given[name], self.values[name] = value, self._known[name].parse(value)

    def of(self, group: type[Options], base: Options | None = None) -> Options:
        """A group's values: those given, over those of `base` or else the defaults."""
        mine = {each.name: self.values[each.name] for each in declared(group) if each.name in self.values}
        return group(**mine) if base is None else dataclasses.replace(base, **mine)  # type: ignore[type-var]

    def among(self, options: Iterable[Option]) -> dict[str, Any]:
        """Those of `options` that were given, as the user wrote them."""
        return {each.name: self.given[each.name] for each in options if each.name in self.given}

    def with_settings(self, settings: object) -> "Chosen":
        """Keeps the typed options, and takes the rest from other settings."""
        typed = {name: value for name, value in self.given.items() if name not in self.saved}
        return Chosen(typed | {"settings": settings}, self._known.values())

    def without_saved(self, options: Iterable[Option]) -> "Chosen":
        return self.changed(**{each.name: None for each in options if each.name in self.saved})

    def for_readers(self) -> Reading:
        """The reading options, with the species, since what passes for heartbeats depends on it."""
        species = self.values.get("species")
        return self.of(Reading, Reading(species=species or "human", species_named=bool(species)))

    def cleaning_over(self, base: Cleaning) -> Cleaning:
        """The cleaning for a recording that is cleaned already. What is not given stays, and edits by hand add up."""
        new = self.of(Cleaning, base)
        if "species" in self.given and "ibi_range" not in self.given:
            new = dataclasses.replace(new, ibi_range=None)
        edits: dict[str, Any] = {name: tuple(dict.fromkeys(getattr(base, name) + getattr(new, name))) for name in EDITS}
        return dataclasses.replace(new, **edits)

    def is_typed(self, name: str) -> bool:
        """Whether the option was given with the call itself, and not by a settings file."""
        return name in self.given and name not in self.saved

    def changed(self, **given: Any) -> "Chosen":
        """A copy with options replaced or, by None, left out."""
        other, new = copy.copy(self), Chosen(given, self._known.values())
        other.given = {name: value for name, value in self.given.items() if name not in given} | new.given
        other.values = {name: value for name, value in self.values.items() if name not in given} | new.values
        other.saved = self.saved - given.keys()
        return other


def keywords(arguments: Mapping[str, Any], *others: str) -> dict[str, Any]:
    """A public function's options, from its ``locals()``: all but the `others`, and those in ``**options``."""
    named = {name: value for name, value in arguments.items() if name not in (*others, "self", "options")}
    return named | arguments.get("options", {})
