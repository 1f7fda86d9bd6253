from typing import Any

from django.core.exceptions import BadRequest
from rest_framework import views
from rest_framework.response import Response

from clearing.refusals import Refusal


def error_body(refusal: Refusal) -> dict[str, Any]:
    """Every error is a `name` for programs and a `message` for people."""
    problems = [
        {"field": each.column or None, "reason": each.reason, "file": each.file or None, "row": each.row}
        for each in refusal.problems
    ]
    return {"name": refusal.name, "message": refusal.message, "problems": problems}


def named_error(error: Exception, context: Any) -> Response | None:
    if isinstance(error, Refusal):
        return Response(error_body(error), 404 if error.name == "day_not_closed" else 400)
    if isinstance(error, BadRequest):
        return Response(error_body(Refusal("bad_request", str(error))), 400)
    if response := views.exception_handler(error, context):
        response.data = error_body(Refusal(response.data["detail"].code, str(response.data["detail"])))
    return response
