"""How an option is declared, and how what a user gave becomes typed values.

An `option_group` is a frozen dataclass whose fields are made by `option`. The command line, Python's keyword checks and
the recorded settings are all derived from these fields.
"""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, dataclass_transform

from dynplot.core.errors import InputError, one_of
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


@dataclass_transform(frozen_default=True)
def option_group(heading: str, scope: Scope) -> Callable[[type[Options]], type[Options]]:
    """Makes a class of `option` fields a frozen dataclass. --help lists them under the heading."""

    def make(group: Any) -> Any:
        group.heading, group.scope = heading, scope
        return dataclass(frozen=True)(group)

    return make


def declared(group: Any, *only: str) -> tuple[Option, ...]:
    """A group's options, or those named."""
    return tuple(
        dataclasses.replace(each, name=field.name, heading=group.heading, scope=each.scope or group.scope)
        for field in dataclasses.fields(group)
        if (each := field.metadata.get("option")) and (not only or field.name in only)
    )


def all_of(*groups: type) -> tuple[Option, ...]:
    return tuple(each for group in groups for each in declared(group))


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
