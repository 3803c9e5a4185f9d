"""Captions as an English speaker would read them aloud."""

import re

from dynplot.drawing.formulas import Math

_UNITS = {
    "mmHg·s/ml": "resistance unit", "mmHg·min/l": "Wood unit", "dyn·s/cm⁵": "dyne second", "ms²": "square millisecond",
    "mmHg": "millimetre", "l/min": "litre", "ms": "millisecond", "min": "minute", "ml": "millilitre", "bpm": "beat",
    "kPa": "kilopascal", "°C": "degree", "°F": "degree", "s": "second", "h": "hour",
}  # fmt: skip
_AFTER_UNITS = {
    "dyn·s/cm⁵": " per centimetre to the fifth", "mmHg": " of mercury", "l/min": " a minute", "bpm": " a minute",
    "°C": " Celsius", "°F": " Fahrenheit",
}  # fmt: skip
_SIGNS = {
    "→": " to ", "·": ", ", "%": " percent", "−": " minus ", "±": " plus or minus ", "×": " times ", "÷": " over ",
    "√": " the square root of ", "²": " squared", "=": " equals ", "≈": " about ", "<": " less than ",
    ">": " more than ", "α": " alpha ", "λ": " lambda ", "π": " pi ", "“": "", "”": "", "[": " ", "]": " ",
}  # fmt: skip
_TEX = {r"\sqrt": "√", r"\mathrm": "", r"\text": "", r"\cdot": "×", "^2": "²", "/": "÷", "-": "−"}
_DIGITS = {"1": " one", "2": " two", "3": " three", "": ""}
_LETTER_A = "eigh"  # alone, it would be read as the article
_LETTERED = re.compile(
    r"\b(SD|SDNN|RMSSD|IBI|RR|SBP|DBP|MAP|TPR|SV|CO|HR|HRV|CCM|ECG|PPG|EDR|LF|HF|DFA|SPPA)([123]?)\b"
)
_MEASURE = re.compile(rf"(\d+(?:\.\d+)?)\s*({'|'.join(map(re.escape, _UNITS))})(?![\w/·])")


def spoken_form(text: str) -> str:
    if isinstance(text, Math):
        for tex, sign in _TEX.items():
            text = text.replace(tex, sign)
        text = re.sub(r"[\\{}_^]", " ", text)
    text = re.sub(r"(?<=\d)\u202f(?=\d{3})", "", text)
    text = _MEASURE.sub(_with_unit, text)
    text = _LETTERED.sub(lambda found: " ".join(found[1]).replace("A", _LETTER_A) + _DIGITS[found[2]], text)
    return " ".join(text.translate(str.maketrans(_SIGNS)).split())


def _with_unit(found: re.Match[str]) -> str:
    number, unit = found.groups()
    return f"{number} {_UNITS[unit]}{'s' * (number != '1')}{_AFTER_UNITS.get(unit, '')}"
