"""Canonical channels: the names that devices give them, and their units."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from dynplot.core.errors import InputError

USUAL_UNITS = {
    "IBI": "ms", "HR": "bpm", "SBP": "mmHg", "DBP": "mmHg", "MAP": "mmHg",
    "SV": "ml", "CO": "l/min", "TPR": "", "RESP": "s", "TEMP": "",
}  # fmt: skip
DEFAULT_CHANNELS = ("IBI", "SBP", "TPR", "SV")
HAEMODYNAMIC = ("SBP", "DBP", "MAP", "SV", "CO", "TPR")

# Patterns for a header with case, spaces and punctuation removed.
_INTERVAL = r"(intervals?|intervall?e?|intervalos?|int|series|data|values?|durations?|times?|length)?"
_SITE = r"(beat|rr|re|fi|finger|brachial|arterial|art|abp|bp|nibp|cnap)?"
_PRESSURE = r"(arterial|blood)?(pressure|bp|ap|p)?"
_ALIASES = {
    "IBI": rf"(ecg|hrv|raw|intervall?[eo]?)?(rr|rri|rtor|nn|nni|ibi|bbi|ppi|pp(?=int)|interbeat|beattobeat){_INTERVAL}"
    r"|(pulse|beat|heartbeat)intervals?|heartperiod",
    "HR": r"(beat|ecg|inst|instant|instantaneous)?(hr|heartrate|pulserate|herzfrequenz)(ap|ecg|bpm)?|pulse?|bpm|fc|чсс",
    "SBP": rf"{_SITE}(sbp|sap|pas|tas|сад|sys|syst|systolic|systole|systolisch){_PRESSURE}",
    "DBP": rf"{_SITE}(dbp|dap|pad|tad|дад|dia|diast|diastolic|diastole|diastolisch){_PRESSURE}",
    "MAP": rf"{_SITE}(map|mbp|mean(arterial|blood)*(pressure|bp|ap))|(rr|beat|bp|abp|cnap)mean",
    "SV": r"(beat)?(sv|strokevolume)",
    "CO": r"(beat)?(co|cardiacoutput)",
    "TPR": r"(beat)?(tpr|svr|(totalperipheral|systemicvascular)resistance(medicalunit|cgs)?)",
    "RESP": r"resp|(resp|respiration|respiratory|breath|breathing|breathtobreath|interbreath)"
    r"(intervals?|period|duration|cycle)|ttot",
    "TEMP": r"(skin|core|body)?(temp|temperature|temperatur|temperatura)",
}
_PATTERNS = {name: re.compile(pattern) for name, pattern in _ALIASES.items()}

SECONDS_PER = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_SPELLINGS = {
    "ns": "ns nanoseconds",
    "µs": "us μs usec micros microseconds",
    "ms": "ms msec msecs millis millisec millisecond milliseconds мс",
    "s": "s sec secs second seconds sek sekunden с сек",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
    "bpm": "bpm 1/min /min beats/min b/min min-1",
    "mmHg": "mmhg",
    "kPa": "kpa",
    "ml": "ml",
    "l/min": "l/min lpm",
    "°C": "°c c degc celsius oc",
    "°F": "°f f degf fahrenheit",
    "dyn·s/cm⁵": "dyn*s/cm^5 dyn*s/cm5 dyn.s/cm5 dyn·s/cm5 dyn.s/cm^5 dyns/cm5 dyn*sec/cm5",
    "mmHg·s/ml": "mmhg*s/ml mmhg.s/ml mmhg·s/ml mmhgs/ml",
    "mmHg·min/l": "mmhg*min/l mmhg.min/l mmhg·min/l",
    "mV": "mv",
    "µV": "μv uv",
    "samples": "samples sample",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_BRACKETED = re.compile(r"(.*?)\s*[(\[{]([^()\[\]{}]*(?:\([^()]*\))?[^()\[\]{}]*)[)\]}]\s*")
_TRAILING = re.compile(r"(.+?)(?:[\s_,/]+in)?[\s_,/.-]+([^\s_,.-]+)")


def squash(text: str) -> str:
    """Only the letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def known_unit(text: str) -> str | None:
    return _UNITS.get(unicodedata.normalize("NFKC", text).casefold().replace(" ", "").strip("()[]."))


def tidy_unit(text: str) -> str:
    return known_unit(text) or text.strip()


def split_header(header: str) -> tuple[str, str]:
    """Name and unit from ``RR (ms)``, ``rri[ms]``, ``RR, ms``, ``time_s`` or ``RRms``."""
    header = header.replace("（", "(").replace("）", ")")
    header = re.sub(r"\s*\([^()]*S/N[^()]*\)|\(/[^()]*/\)", "", header).strip()  # a serial number or a path is no unit
    if (match := _BRACKETED.fullmatch(header)) and match[1]:
        return match[1], tidy_unit(match[2])
    if (match := _TRAILING.fullmatch(header)) and (unit := known_unit(match[2])):
        # "lead C" and "mean HR" end in what could be a unit, and do not have one.
        doubtful = match[2].lower() in ("c", "f", "d", "h", "hr", "min", "sample", "samples")
        if not doubtful or re.search("time|temp|^t$", match[1].lower()):
            return match[1], unit
    if (match := re.fullmatch(r"(.+?)(ms|msec|sec)", header, re.IGNORECASE)) and canonical(match[1]):
        return match[1], known_unit(match[2]) or ""
    return header, ""


@lru_cache(maxsize=1024)
def canonical(name: str) -> str | None:
    key = squash(name)
    return next((channel for channel, pattern in _PATTERNS.items() if pattern.fullmatch(key)), None)


def find_channel(wanted: str | int, headers: Mapping[str, str], positions: Mapping[str, int]) -> str:
    """The channel meant by a name, an alias, a header as the file has it, or a column's position from 1."""
    text = str(wanted).strip()
    if text in headers:
        return text
    for name, header in headers.items():
        if squash(text) and squash(text) in (squash(name), squash(header), squash(split_header(header)[0])):
            return name
    if (alias := canonical(split_header(text)[0])) in headers:
        return str(alias)
    for name, position in positions.items():
        if text == str(position):
            return name
    listed = ", ".join(f"{name} (column {positions[name]})" if name in positions else name for name in headers)
    raise InputError(f"there is no channel {text!r}. The recording has {listed}")


def default_channels(names: Iterable[str]) -> tuple[str, ...]:
    names = tuple(names)
    return tuple(name for name in DEFAULT_CHANNELS if name in names) or names[:4]
