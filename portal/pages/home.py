from django.http import HttpResponse
from django.shortcuts import redirect

from portal.access.models import Role
from portal.access.rules import Request, allow

_OVERVIEWS = {Role.ADMINISTRATOR: "house", Role.MEMBER: "member", Role.CLIENT: "client"}


@allow(*Role)
def home(request: Request) -> HttpResponse:
    return redirect(_OVERVIEWS[request.user.role])
