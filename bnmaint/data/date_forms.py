"""The ways of writing a date and a time. A form is a cell in small letters, with every digit turned to 0."""

from __future__ import annotations

import re
from typing import NamedTuple

_MONTHS = (
    "january janvier",
    "february fevrier",
    "march mars",
    "april avril",
    "may mai",
    "june juin",
    "july juillet",
    "august aout",
    "september septembre",
    "october octobre",
    "november novembre",
    "december decembre",
)
# Hours east of Greenwich. Abbreviations with several meanings, such as IST and CST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3} | {
    "est": -5,
    "edt": -4,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mer|jeu|ven|sam|dim)[a-z]*\.?,? )??(?:le )?"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|er)?"
_YEAR = r"'?(?P<year>0000|00)"
_DATES = (
    r"(?P<year>0000)[-/. ](?P<month>00?)[-/. ](?P<day>00?)",
    r"(?P<first>00?) ?[-/. ] ?(?P<second>00?) ?[-/. ] ?(?P<year>0000|00)",
    rf"(?P<year>0000)[-/. ]+{_NAME}[-/. ]+(?P<day>00?)",
    rf"{_DAY}[-/. ]*(?:of )?{_NAME}[-/., ]*{_YEAR}",
    rf"{_NAME}[-/. ]*{_DAY}[-/., ]+{_YEAR}",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
)
_HALF = r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
_TIME = (
    r"(?P<hour>00?)(?:(?::| ?h ?|\.)(?P<minute>00)(?:[:.](?P<s>00)(?:[.,](?P<fraction>0{1,9}))?)?| ?h|(?= ?[ap]\.? ?m))"
)
_BARE_TIME = r"t?(?P<hour>00)(?P<minute>00)(?P<s>00)?"
_ZONE = (
    r"(?: ?(?P<zone>(?![ap]m)[a-z]{1,5}))??(?: ?(?P<sign>[-+])(?P<east>00?)(?::?(?P<east_minutes>00))?)?"
    r"(?: ?(?:\[[^\]]*\]|\([^)]*\)|utc))??"
)
_JOINT = r"(?:t|[ ,:_]+(?:at |a |- )?)"
_FORMS = [
    *(re.compile(rf"{_WEEKDAY}{date}(?:{_JOINT}{_TIME}{_HALF})?{_ZONE}\.?") for date in _DATES),
    re.compile(rf"{_DATES[-1]}{_BARE_TIME}{_ZONE}"),
    re.compile(rf"{_WEEKDAY}{_NAME} {_DAY} {_TIME}{_ZONE} (?P<year>0000)"),
    re.compile(rf"(?!0+\.0+$){_TIME}{_HALF}{_ZONE}"),
]
_NUMBER = re.compile(r"0+(?:[.,]0+)?|00[ ,]000(?:\.0+)?")


class DateForm(NamedTuple):
    spans: dict[str, tuple[int, int]]  # where the digits of each part are
    month: int  # 0 unless it is named
    half: str  # `a` or `p` on a clock of twelve hours
    zone: float  # seconds east of Greenwich that a name gives; NaN without one
    sign: int  # of an offset in digits; 0 without one


def is_serial(form: str) -> bool:
    """A plain number, unless it has the length of a date written without separators."""
    return len(form) < 30 and form not in ("0" * 8, "0" * 12, "0" * 14) and _NUMBER.fullmatch(form) is not None


def date_form(form: str) -> DateForm | None:
    for pattern in _FORMS if len(form) < 100 else ():
        found = pattern.fullmatch(form)
        if found is None:
            continue
        parts = {key: text for key, text in found.groupdict().items() if text}
        month = _month(parts["name"]) if "name" in parts else 0
        if month is None or parts.get("zone", "z") not in _ZONES:
            continue
        spans = {key: found.span(key) for key, text in parts.items() if text.isdigit()}
        zone = 3600.0 * _ZONES[parts["zone"]] if "zone" in parts else float("nan")
        return DateForm(spans, month, parts.get("half", ""), zone, int(parts["sign"] + "1") if "sign" in parts else 0)
    return None


def _month(word: str) -> int | None:
    months = [i for i, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return months[0] if len(months) == 1 else None
