"""One JSON object a line. A request is logged by its route, since an address can hold a key or a search."""

import json
import logging
import re
import time
from collections.abc import Callable
from datetime import UTC, datetime

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger("lonja.requests")

# What a library's message or an error may quote: a password in an address, a token, a link that opens a sign-in.
_SECRET = re.compile(
    r"(://[^/\s:@]*:)[^\s/]+(?=@)|(password=|Bearer |whsec_|/invitation/|/reset/key/)[^\s/'\"]+|(lonja_)[\w-]{43}"
)


class JSONFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        message = _SECRET.sub(lambda found: f"{found[found.lastindex or 0]}***", super().format(record))
        at = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line = {"time": at, "level": record.levelname.lower(), "logger": record.name, "message": message}
        return json.dumps(line | getattr(record, "fields", {}))


def log_requests(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def respond(request: HttpRequest) -> HttpResponse:
        start, response = time.perf_counter(), get_response(request)
        fields = {
            "method": request.method,
            "route": request.resolver_match and request.resolver_match.url_name,
            "status": response.status_code,
            "milliseconds": round(1000 * (time.perf_counter() - start)),
        }
        logger.info("request", extra={"fields": fields})
        return response

    return respond
