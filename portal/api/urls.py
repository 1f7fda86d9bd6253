from collections.abc import Iterator, Sequence
from typing import Any

from django.urls import URLPattern, URLResolver, path

from portal.api import feed, pages, reports, schema

PREFIX = "api/v1/"


def marked(patterns: Sequence[Any], above: str = "") -> Iterator[tuple[str, URLPattern]]:
    """The pages that the API serves, each with its whole route."""
    for each in patterns:
        if isinstance(each, URLResolver):
            yield from marked(each.url_patterns, above + str(each.pattern))
        elif hasattr(each.callback, "takes") or hasattr(each.callback, "gives"):
            yield above + str(each.pattern), each


def api_routes(portal: Sequence[Any]) -> list[URLPattern]:
    served = list(marked(portal))
    return [
        path(PREFIX, schema.docs, {"pages": served}, name="api-docs"),
        path(f"{PREFIX}schema/", schema.openapi, {"pages": served}, name="api-schema"),
        path(f"{PREFIX}reports/", reports.index, name="api-reports"),
        path(f"{PREFIX}reports/<slug:name>/", reports.report, name="api-report"),
        path(f"{PREFIX}fix/", feed.feed, name="api-fix"),
        *(path(PREFIX + route, pages.serve(page.callback), name=f"api-{page.name}") for route, page in served),
    ]
