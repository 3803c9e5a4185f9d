"""What a waveform's label says that it is."""

import re

_KINDS = {
    "ecg": r"(?!eeg|eog|emg).*(ecg|ekg).*|(lead ?)?(ml)?(i{1,3}|av[rlf]|v\d?)|mcl\d?|cm\d",
    "pressure": r"(.*\b)?(abp|art\d?|bp|nibp|fiap|rebap|arterial|blood ?pressure|aobp|fap)(\b.*)?",
    "breathing": r".*(resp|thor|chest|abdo|flow|breath|nasal).*",
}


def waveform_kind(name: str) -> str | None:
    name = name.lower().replace("_", " ").strip()
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, name)), None)
