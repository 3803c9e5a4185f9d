"""What dynplot has to say, as values. The terminal words their options as flags, and the explorer as fields."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

TO_FILL_IN = {"rate": "HZ", "species": "NAME"}
"""What stands in a command line for a value that only the user knows."""


class Choice(NamedTuple):
    """One way to take a file, and the options that choose it. A value that only the user knows is None."""

    meaning: str
    options: Mapping[str, str | None]
    column: int | None = None
    """The column that it takes for a wave, so that its samples can be shown before their rate is known."""

    def __str__(self) -> str:
        flags = []
        for name, value in self.options.items():
            word = TO_FILL_IN[name] if value is None else shlex.quote(value)
            flags.append(f"--{name}={word}" if word.startswith("-") else f"--{name} {word}")
        return f"for {self.meaning}, give {' '.join(flags)}"


@dataclass(frozen=True)
class Message:
    code: str
    """Its kind, which stays when the wording changes."""
    text: str
    options: tuple[str, ...] = ()
    """Those that would settle it, by their names in Python."""
    choices: tuple[Choice, ...] = ()
    warns: bool = False

    @property
    def fields(self) -> tuple[str, ...]:
        """Every option that bears on it."""
        return tuple(dict.fromkeys([*self.options, *(name for choice in self.choices for name in choice.options)]))

    def about(self, subject: object) -> "Message":
        return replace(self, text=f"{subject}: {self.text}")

    def __str__(self) -> str:
        ways = "; ".join(map(str, self.choices))
        return f"{self.text}. {ways[0].upper()}{ways[1:]}" if ways else self.text


def remark(code: str, text: str, *options: str) -> Message:
    """A choice that was made for the user."""
    return Message(code, text, options)


def caution(code: str, text: str, *options: str) -> Message:
    """The result stands, but may not be what was meant."""
    return Message(code, text, options, warns=True)
