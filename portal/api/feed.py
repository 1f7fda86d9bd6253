"""The market's trades, as FIX."""

from typing import Any

from rest_framework.decorators import api_view
from rest_framework.response import Response

from clearing.loading.operations import File, load_files
from clearing.refusals import Refusal
from portal.access.rules import TOKEN, allow
from portal.access.tokens import Power
from portal.api.idempotency import once
from portal.api.pages import require

MOST_MEGABYTES = 32


@allow(TOKEN)
@api_view(["POST"])
def feed(request: Any) -> Response:
    require(token := request.auth, Power.TRADE_FEED)
    content = request.stream.read((MOST_MEGABYTES << 20) + 1) if request.stream else b""
    if len(content) > MOST_MEGABYTES << 20:
        raise Refusal("file_too_large", f"Send at most {MOST_MEGABYTES} MB at a time.")

    def act() -> tuple[int, dict[str, Any]]:
        (loaded,) = load_files([File("feed.fix", content)], actor=f"{token.created_by} (token {token})")
        return 200, {"added": loaded.tally.added, "cancelled": loaded.tally.changed, "skipped": loaded.tally.skipped}

    return once(request, act, content or b" ")
