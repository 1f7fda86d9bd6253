from typing import Any

from django.core.exceptions import BadRequest
from rest_framework import views
from rest_framework.response import Response

from clearing.refusals import Refusal


def named_error(error: Exception, context: Any) -> Response | None:
    """Every error is a `name` for programs and a `message` for people."""
    if isinstance(error, Refusal):
        problems = [{"field": each.column or None, "reason": each.reason} for each in error.problems]
        return Response(
            {"name": error.name, "message": error.message, "problems": problems},
            404 if error.name == "day_not_closed" else 400,
        )
    if isinstance(error, BadRequest):
        return Response({"name": "bad_request", "message": str(error)}, 400)
    if response := views.exception_handler(error, context):
        response.data = {"name": response.data["detail"].code, "message": response.data["detail"]}
    return response
