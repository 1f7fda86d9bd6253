"""Reading JSON so that no amount passes through a float."""

import json
from typing import Any, NoReturn

from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser

MOST_BYTES = 1 << 20


def _inexact(text: str) -> NoReturn:
    raise ValueError(f'send {text} as a string, "{text}", so that it stays exact')


class ExactJSON(JSONParser):
    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        if len(content := stream.read(MOST_BYTES + 1)) > MOST_BYTES:
            raise ParseError("The body is over 1 MB.")
        try:
            data = json.loads(content, parse_float=_inexact, parse_constant=_inexact)
            json.dumps(data, ensure_ascii=False).encode()  # Half a surrogate pair is no text.
        except (ValueError, RecursionError) as error:
            raise ParseError(f"The body cannot be read: {error}.") from error
        return data


class AlwaysJSON(DefaultContentNegotiation):
    """A file is asked for by `format`, and its refusal is JSON whatever the caller accepts."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> tuple[Any, str]:
        return renderers[0], renderers[0].media_type
