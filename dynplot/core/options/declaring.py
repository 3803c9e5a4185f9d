"""How an option is declared, and how what a user gave becomes typed values.

A group is a frozen dataclass whose fields are made by `option`. The command line, Python's keyword checks and
the recorded settings are all derived from these fields.
"""

import copy
import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from dynplot.core.errors import InputError, one_of, refuse_unknown
from dynplot.core.options.extents import Extent

Check = Callable[[Any, str], Any]
"""From what the user gave, and the flag to name in an error, to the typed value."""
Form = Literal["value", "optional", "repeated", "several", "switch", "python"]
"""On the command line: one value; one or none; repeatable; repeatable with several; --x and --no-x; or absent."""
Scope = Literal["file", "analysis", "picture"]
"""What an option describes. One that describes a file, such as its rate, is never passed on to another unasked."""
Options = TypeVar("Options")
Value = TypeVar("Value")


class Default:
    """Marks a default in a public signature, so that it is told from the same value given on purpose."""


class DefaultCount(Default, int):
    pass


class DefaultText(Default, str):
    pass


class DefaultOff(Default, int):
    def __repr__(self) -> str:
        return "False"


class DefaultPair(Default, tuple[float, float]):
    pass


def overridable(value: Value) -> Value:
    """The value as a `Default`, over which a settings file wins."""
    kinds: dict[type, Any] = {bool: DefaultOff, int: DefaultCount, str: DefaultText, tuple: DefaultPair}
    return kinds[type(value)](value)


@dataclass(frozen=True)
class Option:
    default: Any
    help: str
    check: Check | None = None
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    """With no `check`, the only values; with one, those to suggest."""
    form: Form = "value"
    scope: Scope | None = None
    """Default: that of its group."""
    name: str = ""
    heading: str = ""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def parse(self, value: Any) -> Any:
        try:
            if self.check is not None:
                return self.check(value, self.flag)
            return one_of(self.name.replace("_", " "), value, self.choices) if self.choices else value
        except InputError as error:
            raise InputError(str(error), options=(self.name,)) from None


def option(
    default: Any,
    help: str,
    check: Check | None = None,
    *,
    metavar: str | None = None,
    choices: Iterable[str] = (),
    form: Form = "value",
    scope: Scope | None = None,
) -> Any:
    declaration = Option(default, help, check, metavar, tuple(choices), form, scope)
    return dataclasses.field(default_factory=lambda: default, metadata={"option": declaration})


def declared(group: Any, *only: str) -> tuple[Option, ...]:
    """A group's options, or those named."""
    return tuple(
        dataclasses.replace(each, name=field.name, heading=group.heading, scope=each.scope or group.scope)
        for field in dataclasses.fields(group)
        if (each := field.metadata.get("option")) and (not only or field.name in only)
    )


def name_of(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


def text(value: Any, flag: str) -> str:
    return str(value)


def switch(value: Any, flag: str) -> bool:
    if isinstance(value, str):
        raise InputError(f"{flag} is on or off: give True or False, not {value!r}")
    return bool(value)


def spell(value: Any) -> str:
    """A typed value as a user would write it."""
    if isinstance(value, Extent):
        return str(value if value.spelling is None else value.spelling)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, Mapping):
        pairs = [(key, each) for key, item in value.items() for each in (item if type(item) is tuple else (item,))]
        return ",".join(spell(item) if key in ("", item) else f"{key}={spell(item)}" for key, item in pairs)
    if type(value) in (tuple, list, DefaultPair):
        return ",".join(map(spell, value))
    return getattr(value, "__name__", None) or str(value)


def spelled(group: Any) -> dict[str, str]:
    """The options of a group that have a value, by name."""
    values = {each.name: getattr(group, each.name) for each in declared(group)}
    return {name: spell(value) for name, value in values.items() if value not in (None, (), {})}


_RIVALS = {"step": {"duration", "speed", "video"}, "duration": {"step"}, "speed": {"step"}}


class Chosen:
    """The options that one call was given, checked. None stands for an option that is left out."""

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
