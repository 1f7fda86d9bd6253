"""Figures as Spain writes them: 1.234,56 and 15 jun 2026."""

import calendar
import re

_MONTHS = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
_DAYS = "lunes martes miércoles jueves viernes sábado domingo"
_LONG = dict(zip([*calendar.month_name[1:], *calendar.day_name], f"{_MONTHS} {_DAYS}".split(), strict=True))
_SHORT = {english[:3]: spanish[:3] for english, spanish in _LONG.items()}
_SCALES = {"": "", "k": " mil", "m": " M", "bn": " mil M"}
_MARKS = str.maketrans(",.", ".,")

_FIGURE = re.compile(
    rf"(?P<weekday>{'|'.join(calendar.day_name)}) (?P<day>\d\d?) (?P<month>{'|'.join(calendar.month_name[1:])}) "
    r"(?P<year>\d{4})(?: at (?P<time>\d\d:\d\d))?"
    rf"|(?<=\d )(?P<short>{'|'.join(calendar.month_abbr[1:])})(?= \d{{4}})"
    # Only a number that stands alone: one inside a code is part of a name.
    r"|(?<![^\s(])(?P<number>[-−+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?)(?P<scale>k|m|bn|)(?=[%…]?[,;:)]*(?:\s|$))"
)


def in_spanish(text: str) -> str | None:
    """None if it has words besides its figures and codes."""
    return None if any(map(str.islower, _FIGURE.sub("", text))) else _FIGURE.sub(_spelt, text)


def _spelt(found: re.Match[str]) -> str:
    if found["number"]:
        return found["number"].translate(_MARKS) + _SCALES[found["scale"]]
    if found["short"]:
        return _SHORT[found["short"]]
    day = f"{_LONG[found['weekday']]} {found['day']} de {_LONG[found['month']]} de {found['year']}"
    return f"{day} a las {found['time']}" if found["time"] else day
