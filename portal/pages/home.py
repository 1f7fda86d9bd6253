from django.http import HttpResponse
from django.shortcuts import redirect

from portal.access.roles import Role
from portal.access.rules import Request, allow


@allow(*Role)
def home(request: Request) -> HttpResponse:
    user = request.user
    return redirect("member" if user.member_id else "client" if user.client_id else "house")
