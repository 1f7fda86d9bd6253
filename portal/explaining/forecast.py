"""What is coming: the next days' payments, and the call under stress."""

from datetime import date

from django.http import HttpResponse
from django.template.response import TemplateResponse
from django.utils import timezone

from clearing.core.queries import last_closed_day
from clearing.formats.documents import Document, Section, show
from clearing.refusals import Refusal
from clearing.reports.queries import Area
from portal.access.roles import MEMBER_STAFF, Role
from portal.access.rules import Request, allow
from portal.api.marks import gives
from portal.pages.asking import download

_NO_CLOSE = Refusal("day_not_closed", "A forecast starts from a close, and there has been none.")


@gives(Area.TREASURY)
@allow(*MEMBER_STAFF, Role.CLIENT)
def payments(request: Request) -> HttpResponse:
    """The known payments of the next five business days."""
    from clearing.explaining.forecast import known_payments  # Loads the kernels.

    if not (last := last_closed_day()):
        return TemplateResponse(request, "explaining/forecast.html", {"refusal": _NO_CLOSE})
    return _answer(request, "forecast", known_payments(request.user.scope, last, timezone.now()), last)


@gives(Area.RISK)
@allow(*MEMBER_STAFF, Role.CLIENT)
def stress(request: Request) -> HttpResponse:
    """The call that each stress scenario would bring at the next close."""
    from clearing.explaining.forecast import stressed_calls  # Loads the kernels.

    try:
        if not (last := last_closed_day()):
            raise _NO_CLOSE
        return _answer(request, "forecast_stress", stressed_calls(request.user.scope, last), last)
    except Refusal as refusal:
        return TemplateResponse(request, "explaining/forecast_stress.html", {"refusal": refusal})


def _answer(request: Request, page: str, section: Section, last: date) -> HttpResponse:
    if "format" in request.GET:
        document = Document(section.title, f"{request.user.party}, after the close of {show(last)}", [section])
        return download(document, request.GET["format"], name=f"{page} {last}")
    return TemplateResponse(request, f"explaining/{page}.html", {"section": section, "last": last})
