"""Recognising the house's English, by the patterns in a gettext catalogue.

Notices, approvals and refusals are stored as English sentences, and read later by people of either language. So a
sentence is matched against its pattern, such as `{member} pays {amount}.`, and each slot is translated in turn.
What is not recognised, such as a person's own words, is left as it is.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import polib

from portal.language.figures import in_spanish

PATH = Path(__file__).with_name("es.po")
TEMPLATE = "template"
"""The context of the passages of templates, which are looked up and never matched."""
SLOT = re.compile(r"\{(\w+)\}")
SENTENCE_END = re.compile(r"(?<=[.?]) (?![a-z])")
LONGEST = 4000

# Variables, slots and columns with these names hold codes, or names that people chose.
_VERBATIM = re.compile(
    r"(^|(?<!pool)_)(name|code|id|pk|reference|email|account|contract|member|clearer|underlying|client|currency|security|scenario"
    r"|asset|bond|group|payee|file|column|quoted|maker|checker|(started|filed|opened|posted)_by|recipient|lei|bic|iban|isin|uetr|safekeeping|digest"
    r"|list|choices|describe|alike|secret|token|url|path|q|super)\d*$"
)
_PLACE = re.compile(r"([^:]+?, )??(row \d+(?:, column \S+)?|column \S+): (.+)")
_JOINS = {" · ": " · ", " → ": " → ", "; ": "; ", ": ": ": ", ", ": ", ", " + ": " + ", " and ": " y ", " or ": " o "}
# A pattern with few letters of its own could fit anything. Under the first count one of its slots must be
# recognised, and under the second none may hold unknown words.
_VAGUE, _SURE = 5, 20


class Pattern(NamedTuple):
    letters: int
    longest_part: str
    regex: re.Pattern[str]
    spanish: str


def is_verbatim(name: str) -> bool:
    return bool(_VERBATIM.search(name))


@cache
def entries(context: str | None = None) -> dict[str, str]:
    return {entry.msgid: entry.msgstr for entry in _catalogue() if entry.msgctxt == context and entry.msgstr}


@cache
def _catalogue() -> polib.POFile:
    return polib.pofile(str(PATH))


@cache
def _patterns() -> list[Pattern]:
    """The most particular first."""
    found = []
    for english, spanish in entries().items():
        if len(parts := SLOT.split(english)) > 1:
            regex = "".join(f"(?P<{part}>.*?)" if n % 2 else re.escape(part) for n, part in enumerate(parts))
            regex += "" if english.endswith(".") else r"(?<!\.)"  # A slot must not swallow the full stop.
            letters = sum(map(str.isalpha, "".join(parts[::2])))
            found.append(Pattern(letters, max(parts[::2], key=len)[1:], re.compile(regex), spanish))
    return sorted(found, key=lambda pattern: -pattern.letters)


@lru_cache(maxsize=20_000)
def translate(text: str) -> str | None:
    """As much of it as is recognised, or None if nothing is."""
    if not text.strip() or len(text) > LONGEST:
        return None
    if "\n" in text:
        return "\n".join(translate(line) or line for line in text.split("\n"))
    if text != (core := text.strip()):
        return (said := translate(core)) and text.replace(core, said)
    if place := _PLACE.fullmatch(text):
        where = ", ".join(_whole(part) or part for part in place[2].split(", "))
        return f"{place[1] or ''}{where}: {translate(place[3]) or place[3]}"
    said = " ".join(_sentences(SENTENCE_END.split(text)))
    return None if said == text else said


def _sentences(sentences: list[str]) -> Iterator[str]:
    while sentences:
        said, used = _whole(sentences[0]), 1
        if said is None and len(sentences) > 1 and (both := _whole(" ".join(sentences[:2]))):
            said, used = both, 2  # The stop was that of an abbreviation, as in S.A.
        if said is None and len(halves := sentences[0].split(": ", 1)) > 1:
            said = ": ".join(translate(half) or half for half in halves)
        yield said or sentences[0]
        sentences = sentences[used:]


@lru_cache(maxsize=20_000)
def _whole(text: str) -> str | None:
    """None unless every word is recognised, or is a name or a code."""
    if text != (core := text.strip()) or not text:
        return (said := _whole(core)) and text.replace(core, said) if core else text
    if said := _in_either_case(text, entries().get):
        return said
    if not text.endswith(".") and (figures := in_spanish(text)) is not None:
        return figures
    if ": " in text and all(halves := [_whole(half) for half in text.split(": ", 1)]):
        return "{}: {}".format(*halves)
    if said := _in_either_case(text, _by_pattern):
        return said
    if text.endswith("."):
        return _list(text) or ((said := _whole(text[:-1])) and f"{said}.") or None
    if (aside := re.fullmatch(r"(.+) \((.+)\)", text)) and (parts := _parts(aside.groups())):
        return "{} ({})".format(*parts)
    return _list(text) or _beside_a_code(text)


def _in_either_case(text: str, look_up: Callable[[str], str | None]) -> str | None:
    """Templates and sentences change the case of a label's first letter."""
    if said := look_up(text):
        return said
    if said := look_up(text[0].swapcase() + text[1:]):
        return (said[0].lower() if text[0].islower() and not said[1:2].isupper() else said[0].upper()) + said[1:]
    return None


def _by_pattern(text: str) -> str | None:
    for pattern in _patterns():
        if pattern.longest_part in text and (found := pattern.regex.fullmatch(text)):
            slots = {name: _slot(name, value, pattern.letters) for name, value in found.groupdict().items()}
            is_vouched = pattern.letters >= _VAGUE or any(map(_whole, found.groups()))
            if None not in slots.values() and is_vouched:
                return re.sub(r"\b(?:(de) el|(a) el)\b", r"\1\2l", pattern.spanish.format(**slots))
    return None


def _slot(name: str, value: str, letters: int) -> str | None:
    said = None if is_verbatim(name) else _whole(value)
    fits = _is_name(value) and (letters >= _VAGUE or is_verbatim(name) or not value[:1].islower())
    return value if said is None and (fits or letters >= _SURE) else said


def _is_name(text: str) -> bool:
    """One word, or words that all have capitals."""
    return " " not in text or not re.search(r"(^|\s)[a-z]|[:;] ", text)


def _parts(parts: Sequence[str]) -> list[str] | None:
    said = [_whole(part) for part in parts]
    pairs = list(zip(said, parts, strict=True))
    return [new or old for new, old in pairs] if any(said) and all(new or _is_name(old) for new, old in pairs) else None


def _list(text: str) -> str | None:
    for english, spanish in _JOINS.items():
        if english in text and (parts := _parts(text.split(english, 1 if english == ": " else -1))):
            return spanish.join(parts)
    return None


def _beside_a_code(text: str) -> str | None:
    """As in `'12,5' is too large` or `Auction 3`."""
    if (found := re.fullmatch(r"('.*?'|[^a-z\s]+|\w+_\w+) (.+)", text)) and (rest := _whole(found[2])):
        return f"{found[1] if found[1].startswith(chr(39)) else in_spanish(found[1]) or found[1]} {rest}"
    if (found := re.fullmatch(r"(.+?) ([^a-z]+)", text)) and (start := _whole(found[1])):
        return f"{start} {_whole(found[2])}"
    return None
