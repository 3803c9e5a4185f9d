"""A sheet's signals as channels: named, in their usual units, and without devices' codes for no value."""

import numpy as np

from dynplot.core.errors import InputError
from dynplot.core.messages import Choice, Message, caution, remark
from dynplot.core.options.reading import Reading
from dynplot.data.beats.catalogue import SPECIES
from dynplot.data.readers.table.column import Column, Role
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.signals import Channel
from dynplot.data.signals.channels import DEFAULT_CHANNELS, HAEMODYNAMIC, SECONDS_PER, USUAL_UNITS, canonical

_NO_VALUE = (0, -1, -99, -999, -9999)
_ERROR_CODES = (999, 9999, 99999, 32767, 65535, -99, -127, -999, -9999, -32768)
_CODE_DISTANCE = 3  # times the range of the other values
_MOST_SECONDS = {"IBI": 10, "RESP": 100}  # a larger median with no unit is in ms
_LONGEST_MS, _LONGEST_IN_SAMPLES_S, _POSSIBLE_S = 5000, 2.2, (0.02, 60)


def channels_of(sheet: Sheet, options: Reading) -> tuple[dict[str, Channel], list[Message]]:
    channels: dict[str, Channel] = {}
    said: list[Message] = []
    # A constant stays within reach only where it will not be shown unasked.
    roles = (Role.SIGNAL, *[Role.CONSTANT] * any(canonical(c.name) in DEFAULT_CHANNELS for c in sheet.signals))
    columns = [column for column in sheet.columns if column.role in roles]
    for column in columns:
        if column.channel in channels:
            text = f"{column.channel} is {channels[column.channel or ''].header!r}; {column.label} keeps its own name"
            said.append(remark("channel-twice", text))
            column = _without_device_zeros(column, []).but(channel=None)
        if column.channel in _MOST_SECONDS:
            column = _in_usual_unit(column, sheet, options, said)
        elif column.channel in (*HAEMODYNAMIC, "HR"):
            column = _without_device_zeros(column, said)
        if column.channel != "IBI" and not sheet.literal:
            column = _without_error_codes(column, sheet, said)
        name = column.channel or column.name or ("signal" if len(columns) == 1 else f"column {column.position}")
        if not column.channel and (name in channels or name in USUAL_UNITS):
            name = f"{name} (column {column.position})"
        unit = column.unit or USUAL_UNITS.get(column.channel or "", "")
        channels[name] = Channel(column.values, unit, column.header, column.position)
    return channels, said


def _without_device_zeros(column: Column, said: list[Message]) -> Column:
    absent = np.isin(column.values, _NO_VALUE)
    if not absent.any() or (column.values[~absent] < 0).any():
        return column
    text = f"{absent.sum()} values of {column.channel} are the device's mark for none, and are missing"
    said.append(remark("device-missing", text))
    return column.but(values=np.where(absent, np.nan, column.values))


def _without_error_codes(column: Column, sheet: Sheet, said: list[Message]) -> Column:
    """A round number such as 9999, far from all the other values, is a device's code."""
    values, coded = column.values, np.isin(column.values, _ERROR_CODES)
    if not coded.any() or (rest := values[~coded & np.isfinite(values)]).size <= coded.sum():
        return column
    coded &= np.abs(values - np.clip(values, rest.min(), rest.max())) > _CODE_DISTANCE * np.ptp(rest)
    if coded.any():
        first = int(np.argmax(coded))
        text = f"{sheet.where(first)}: {values[first]:g} in {column.label} is taken for an error code, "
        said.append(caution("error-code", text + f"so {coded.sum()} such values are missing"))
    return column.but(values=np.where(coded, np.nan, values))


def _guessed_unit(column: Column, sheet: Sheet, options: Reading) -> str:
    doubting = column.channel == "IBI" and not sheet.literal
    if doubting and column.is_integer and column.median < _LONGEST_IN_SAMPLES_S * (options.rate or 0):
        return "samples"  # with a larger median, the rate is that of the time column
    if column.median < _MOST_SECONDS[column.channel or ""]:
        return "s"
    if doubting and not 1000 * SPECIES[options.species].usual_seconds[0] <= column.median <= _LONGEST_MS:
        choices = (
            Choice("intervals in samples", {"rate": None}),
            Choice("a heart rate", {"unit": f"{column.position}=bpm"}),
            Choice("intervals in ms", {"unit": f"{column.position}=ms"}),
            Choice("an animal's", {"species": None}),
        )
        text = f"{column.label} holds numbers around {column.median:g}, in no clear unit"
        raise InputError(Message("unclear-unit", text, choices=choices))
    return "ms"


def _in_usual_unit(column: Column, sheet: Sheet, options: Reading, said: list[Message]) -> Column:
    """IBI in ms, and RESP in s."""
    target, unit = USUAL_UNITS[column.channel or ""], column.unit or _guessed_unit(column, sheet, options)
    if not column.unit:
        text = f"{column.channel} has no unit; from its median, {column.median:g}, it is read as {unit}"
        said.append(remark("unit-guessed", f"{text} (--unit changes that)", "unit"))
    if unit == "samples":
        if not options.rate:
            raise InputError(f"{column.label} counts samples: give --rate, the samples per second", options=("rate",))
        return column.but(values=column.values / SECONDS_PER[target] / options.rate, unit=target)
    if unit not in SECONDS_PER:
        raise InputError(f"--unit: intervals come in ms, s or samples, not in {unit!r}", options=("unit",))
    if not (column.unit_given or sheet.literal or _POSSIBLE_S[0] < column.median * SECONDS_PER[unit] < _POSSIBLE_S[1]):
        raise InputError(
            f"{column.label} is in {unit}, but a median interval of {column.median:g} {unit} is not possible. "
            f"Give the true unit, as in --unit {column.channel}={'s' if unit == 'ms' else 'ms'}",
            options=("unit",),
        )
    if unit == target:
        return column.but(unit=target)
    # Rounded, so that 0.809 s is exactly 809 ms and equal intervals stay equal.
    return column.but(values=np.round(column.values * (SECONDS_PER[unit] / SECONDS_PER[target]), 9), unit=target)
