"""Columns that were taken as plain signals only because no heartbeats were found in them."""

from collections.abc import Sequence
from dataclasses import replace

from dynplot.core.messages import Choice, Message
from dynplot.data.signals import Channel
from dynplot.data.signals.channels import USUAL_UNITS, default_channels
from dynplot.data.signals.stages import Beats
from dynplot.data.signals.waves import kind_by_label

_CODE, _MOST_CHOICES = "plain-signal", 3


def _is_known(name: str, channel: Channel) -> bool:
    """Loggers number their temperatures, and spirometers have many names for breathing."""
    is_temperature = channel.unit in ("°C", "°F") or "temp" in name.lower()
    return name in USUAL_UNITS or is_temperature or kind_by_label(name) == "RESP"


def without_heartbeats(rows: Beats, nearest: Sequence[Choice]) -> Beats:
    """Marks the channels that nothing identifies, and warns if they are among those shown."""
    unknown = {name: replace(each, unknown=True) for name, each in rows.channels.items() if not _is_known(name, each)}
    shown = [name for name in default_channels(rows.channels) if name in unknown]
    if rows.row_name != "sample" or rows.simulated or not shown:
        return rows
    as_it_is = Choice("the columns as they are", {"channels": ",".join(str(unknown[name].position) for name in shown)})
    text = f"no heartbeats were found in {', '.join(shown)}, so it is read as plain signals, unfiltered, and in doubt"
    choices = (*nearest[:_MOST_CHOICES], as_it_is)
    return rows.with_channels(unknown).saying(Message(_CODE, text, choices=choices, warns=True))


def beside_heartbeats(rows: Beats) -> Beats:
    """No heartbeats are expected of a file that comes with another that has them."""
    known = {name: replace(channel, unknown=False) for name, channel in rows.channels.items()}
    return replace(rows, channels=known, messages=tuple(each for each in rows.messages if each.code != _CODE))
