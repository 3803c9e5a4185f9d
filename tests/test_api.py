"""The public surface, which is frozen once released."""

import dataclasses
import inspect
import re
from pathlib import Path

from helpers import ROOT

import dynplot as dp
from dynplot.cli import _parser

PINNED = Path(__file__).with_name("api.txt")


def spelled(function):
    parameters = [
        p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values() if p.name != "self"
    ]
    return str(inspect.Signature(parameters))


def members(cls):
    """Its own public members, and those that it has from classes that are not exported."""
    owners = [
        base
        for base in cls.__mro__
        if base.__module__.startswith("dynplot") and (base is cls or base.__name__ not in dp.__all__)
    ]
    fields = {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    names = {name for owner in owners for name in vars(owner) if not name.startswith("_")} - fields
    return [
        (name, getattr(cls, name))
        for name in sorted(names - {"setup", "marks"} if dp.Panel in cls.__mro__[1:] else names)
    ]


def surface():
    for name in dp.__all__:
        item = getattr(dp, name)
        made_for_users = name in ("Stage", "Window", "Windows", "Table", "Study", "Delay")
        yield name + (
            "" if made_for_users or (inspect.isclass(item) and issubclass(item, BaseException)) else spelled(item)
        )
        for member, value in members(item) if inspect.isclass(item) else ():
            yield f"{name}.{member}" + (spelled(value) if callable(value) else "")
    for command, parser in _parser()._subparsers._group_actions[0].choices.items():
        yield f"dynplot {command} {' '.join(sorted(parser._option_string_actions))}"


def test_the_surface_is_the_pinned_one():
    assert list(surface()) == PINNED.read_text("utf-8").splitlines()


def test_everything_exported_is_documented():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    for name in dp.__all__:
        item = getattr(dp, name)
        assert item.__doc__ and not item.__doc__.startswith(f"{name}(") and re.search(rf"`{name}\b", reference), name
        for member, value in members(item) if inspect.isclass(item) else ():
            assert inspect.getdoc(value) or member in item.__doc__, f"{name}.{member}"


def test_types_are_shipped_and_every_export_is_visible_to_checkers():
    package = Path(dp.__file__).parent
    assert (package / "py.typed").is_file()
    assert (
        sorted(re.findall(r"^    from .* import (\w+) as", (package / "__init__.py").read_text("utf-8"), re.MULTILINE))
        == dp.__all__
    )
