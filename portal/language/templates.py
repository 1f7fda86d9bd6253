"""A Spanish template is made from the English one as it is loaded, so each page is written once.

A passage is a run of text with the variables, conditions and links inside it, such as
`{count} payment[plural]s[end] of <a>{member}</a>`. What a variable prints is translated as it is printed.
"""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from django.template.loaders import app_directories, cached, filesystem
from django.utils import translation

from portal.language.catalogue import TEMPLATE, entries, is_verbatim
from portal.language.speaking import is_spanish

MARK = re.compile(r"\{\w+\}|\[\w+\]|</?\w+>")
_TOKEN = re.compile(r"(\{#.*?#\}|\{%.*?%\}|\{\{.*?\}\}|<[a-z/!](?:\{%.*?%\}|\{\{.*?\}\}|[^>])*>|\n)")
_VARIABLE = re.compile(r"\{\{\s*(.*?)\s*\}\}")
_READ_ALOUD = re.compile(r'(?<= )(aria-label|title|placeholder|alt)="((?:\{[%{].*?[%}]\}|[^"])*)"')
_PLURAL = re.compile(r'\{\{ (\S+)\|pluralize(?::"(?:([^",]*),)?([^"]*)")? \}\}')
_LOCALISED = re.compile(r"\|(date|floatformat|timeuntil|filesizeformat)\b")


class Token(NamedTuple):
    source: str
    mark: str | None
    """How it stands in a passage: as itself if it is text. None ends the passage."""


def rewrite(source: str, translate: Callable[[str], str]) -> str:
    def plural(found: re.Match[str]) -> str:
        one = f"{{% else %}}{found[2]}" if found[2] else ""
        return f"{{% if {found[1]}|pluralize %}}{'s' if found[3] is None else found[3]}{one}{{% endif %}}"

    tokens = (_token(part, translate) for part in _TOKEN.split(_PLURAL.sub(plural, source)) if part)
    return "".join(
        "".join(token.source for token in run) if is_between else "".join(_passages(list(run), translate))
        for is_between, run in groupby(tokens, lambda token: token.mark is None)
    )


def _token(source: str, translate: Callable[[str], str]) -> Token:
    if variable := _VARIABLE.fullmatch(source):
        name = re.sub(r"^get_|_display$", "", re.findall(r"[a-z]\w*", variable[1].partition("|")[0])[-1])
        is_said = ("|" in variable[1] or "_display" in source or not is_verbatim(name)) and not _LOCALISED.search(
            source
        )
        return Token(f"{{{{ {variable[1]}|said }}}}" if is_said else source, f"{{{name}}}")
    if condition := re.match(r"\{% (if|elif|else|endif)\b", source):
        return Token(source, "[plural]" if "|pluralize" in source else f"[{condition[1].replace('endif', 'end')}]")
    if source.startswith("<") and _TOKEN.fullmatch(source):
        tag = _READ_ALOUD.sub(lambda found: f'{found[1]}="{rewrite(found[2], translate)}"', source)
        inline = re.match(r"</?(a|strong|code)\b", source)
        return Token(
            f"{{% localize off %}}{tag}{{% endlocalize %}}" if "{{" in tag else tag, inline and f"{inline[0]}>"
        )
    return Token(source, None if _TOKEN.fullmatch(source) else source)


def _passages(tokens: list[Token], translate: Callable[[str], str]) -> Iterator[str]:
    """Tags and conditions at either end stay out, and links that stand side by side are a passage each."""
    marks = [token.mark or "" for token in tokens]
    for n in range(1, len(tokens)):
        if marks[n - 1 : n + 1] == ["</a>", "<a>"]:
            yield from (*_passages(tokens[:n], translate), *_passages(tokens[n:], translate))
            return
    content = [n for n, mark in enumerate(marks) if mark.strip() and not re.fullmatch(r"\[\w+\]|</?\w+>", mark)]
    if not re.search("[a-z]", MARK.sub("", "".join(marks))):
        yield from (token.source for token in tokens)
        return
    first, last, sources = content[0], content[-1] + 1, {"[else]": "{% else %}", "[end]": "{% endif %}"}
    text = "".join(_numbered(token, sources) for token in tokens[first:last])
    said = text.replace(text.strip(), translate(text.strip()))
    yield from (token.source for token in tokens[:first])
    yield MARK.sub(lambda mark: sources[mark[0]], said)
    yield from (token.source for token in tokens[last:])


def _numbered(token: Token, sources: dict[str, str]) -> str:
    """Two different things of one name are `{total}` and `{total2}`."""
    mark = token.mark or ""
    if not MARK.fullmatch(mark):
        return mark
    names = (f"{mark[:-1]}{n if n > 1 else ''}{mark[-1]}" for n in range(1, 99))
    return next(name for name in names if sources.setdefault(name, token.source) == token.source)


class Own(filesystem.Loader):
    def get_contents(self, origin: Any) -> str:
        source = super().get_contents(origin)
        return rewrite(source, lambda passage: entries(TEMPLATE).get(passage, passage)) if is_spanish() else source


class OfLibraries(app_directories.Loader):
    """They bring their own Spanish, but print the portal's choices and errors."""

    def get_contents(self, origin: Any) -> str:
        source = super().get_contents(origin)
        return re.sub(r"\{\{ (widget\.label|error) \}\}", r"{{ \1|said }}", source) if is_spanish() else source


class Cached(cached.Loader):
    def cache_key(self, template_name: str, skip: Any = None) -> str:
        return f"{translation.get_language()}:{super().cache_key(template_name, skip)}"
