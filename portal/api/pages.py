"""Serving a page to a program. It runs the page's own view, so the permissions, checks and approvals are the same."""

import json
from collections.abc import Callable
from copy import copy
from typing import Any

from django import forms
from django.contrib.messages import ERROR
from django.http import HttpResponse, HttpResponseRedirect, QueryDict
from django.template.response import TemplateResponse
from django.urls import resolve
from django.utils.datastructures import MultiValueDict
from rest_framework import exceptions
from rest_framework.decorators import api_view
from rest_framework.response import Response

from clearing.approvals.models import Proposal
from clearing.core import audit
from clearing.formats.documents import show
from clearing.refusals import Problem, Refusal
from portal.access.models import Token, User
from portal.access.roles import Role
from portal.access.rules import TOKEN, allow, allowed
from portal.access.tokens import Power
from portal.api.idempotency import once
from portal.api.marks import Gives, Takes

View = Callable[..., HttpResponse]


def methods_of(view: View) -> list[str]:
    return ["GET", "POST"] if hasattr(view, "takes") else [view.gives.method]  # type: ignore[attr-defined]


def serve(view: View) -> View:
    @allow(TOKEN)
    @api_view(methods_of(view))
    def served(request: Any, **arguments: Any) -> HttpResponse:
        gives: Gives | None = getattr(view, "gives", None)
        if gives and request.method == gives.method:
            return _read(request, view, gives, arguments)
        return _act(request, view, view.takes, arguments)  # type: ignore[attr-defined]

    return served


def require(token: Token, right: str) -> None:
    if right not in token.areas:
        raise exceptions.PermissionDenied(f"This token does not have the {right} right.")


class _Said(list[tuple[int, Any]]):
    """Stands in for the messages that a page would show next."""

    def add(self, level: int, message: Any, extra_tags: str = "") -> None:
        self.append((level, message))


def _as_page(request: Any, view: View, *, changing: bool) -> Any:
    """A token acts as its maker, who therefore cannot approve what it asks. One from the command line only reads."""
    token, page = request.auth, copy(request._request)
    page.user = token.created_by or User(role=Role.MEMBER_VIEWER, member=token.member)
    if page.user.role not in allowed(view, changing=changing):
        raise exceptions.PermissionDenied("The role of this token's maker does not allow this.")
    page.GET, page._messages, page.htmx = request.GET.copy(), _Said(), False
    return page


def _read(request: Any, view: View, gives: Gives, arguments: dict[str, Any]) -> HttpResponse:
    require(request.auth, gives.area)
    page, fields = _as_page(request, view, changing=False), gives.form.base_fields
    refuse_unknown(request.GET, {"format", *(fields if gives.method == "GET" else ())})
    page.GET["format"] = request.GET.get("format") or "json"
    if gives.method == "POST":
        _fill(page, request, fields)
    response = view(page, **arguments)
    if isinstance(response, TemplateResponse):
        raise _refusal_in(response) or Refusal("invalid_fields", "Nothing was done.")
    return response


def _act(request: Any, view: View, takes: Takes, arguments: dict[str, Any]) -> HttpResponse:
    token = request.auth
    require(token, Power.APPROVE if takes.approves else Power.ACT)
    refuse_unknown(request.GET, takes.query)
    blank = _as_page(request, view, changing=True)
    blank.method = "GET"
    context = getattr(view(blank, **arguments), "context_data", None) or {}
    declared = takes.form if isinstance(takes.form, type) else takes.form[arguments["name"]]
    form = context["form"] if context.get("title") else declared()
    if request.method == "GET":
        return Response(_described(form, context))
    page = _as_page(request, view, changing=True)
    _fill(page, request, form.fields)

    def act() -> tuple[int, dict[str, Any]]:
        outcome = _outcome(view(page, **arguments), page._messages)
        audit.record(actor=page.user.email, action="call the API", subject=request.path, token=str(token))
        return outcome

    return once(request, act)


def refuse_unknown(given: Any, known: Any) -> None:
    """A misspelt name that was ignored would change the answer without a word."""
    if unknown := sorted(set(given) - set(known)):
        problems = [Problem(f"is not one of: {', '.join(sorted(known)) or 'none'}", column=name) for name in unknown]
        raise Refusal("unknown_fields", "Nothing was done.", problems)


def _fill(page: Any, request: Any, known: Any) -> None:
    """From JSON or multipart to what a browser would have posted."""
    data = request.data
    if not isinstance(data, dict):
        raise Refusal("invalid_fields", "Send one JSON object.")
    refuse_unknown(data, known)
    page.POST, page._files = QueryDict(mutable=True), request.FILES or MultiValueDict()
    for name in data.keys() - page._files.keys():
        value = data.getlist(name) if isinstance(data, QueryDict) else data[name]
        if isinstance(known[name], forms.FileField) and value is not None:
            raise Refusal("invalid_fields", "Nothing was done.", [Problem("Send a file, as multipart.", column=name)])
        if isinstance(value, list) and not any(isinstance(each, dict | list) for each in value) and value:
            page.POST.setlist(name, [_text(each) for each in value])
        elif value is not None and value is not False and value != []:
            page.POST[name] = json.dumps(value) if isinstance(value, dict | list) else _text(value)


def _text(value: Any) -> str:
    return "on" if value is True else str(value)


def _refusal_in(response: TemplateResponse) -> Refusal | None:
    context = response.context_data or {}
    if refusal := context.get("refused") or context.get("refusal"):
        return refusal
    errors = context["form"].errors if "form" in context else {}
    problems = [Problem(str(text), column=name.replace("__all__", "")) for name in errors for text in errors[name]]
    return Refusal("invalid_fields", "Nothing was done.", problems) if problems else None


def _outcome(response: HttpResponse, said: _Said) -> tuple[int, dict[str, Any]]:
    refusals = [message for level, message in said if level == ERROR]
    if refusal := next(iter(refusals), None) or (isinstance(response, TemplateResponse) and _refusal_in(response)):
        raise refusal
    address = response.url if isinstance(response, HttpResponseRedirect) else None
    outcome: dict[str, Any] = {
        "status": "done",
        "message": " ".join(str(message) for _, message in said),
        "address": address,
    }
    if address and (page := resolve(address.partition("?")[0])).url_name == "approval":
        proposal = Proposal.objects.get(pk=page.kwargs["pk"])
        outcome |= {"status": proposal.status, "request": proposal.pk, "title": proposal.title}
        return 202 if proposal.status == "waiting" else 200, outcome | {"facts": dict(proposal.facts + proposal.notes)}
    return 200, outcome | (getattr(response, "context_data", None) or {}).get("outcome", {})


def _described(form: forms.BaseForm, context: dict[str, Any]) -> dict[str, Any]:
    fields = [
        {
            **{"name": name, "label": str(form[name].label), "required": field.required, "help": str(field.help_text)},
            "choices": [str(value) for value, _ in field.choices if value != ""] if hasattr(field, "choices") else None,
        }
        for name, field in form.fields.items()
    ]
    facts = {label: show(value) for label, value in (context.get("facts") or {}).items() if value}
    return {"title": context.get("title", ""), "about": context.get("lead", ""), "facts": facts, "fields": fields}
