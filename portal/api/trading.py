"""Writing through the API. A token acts as the person who made it, so that person cannot approve what it asks."""

import inspect
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import exceptions
from rest_framework.decorators import api_view
from rest_framework.response import Response

from clearing.approvals.models import Proposal
from clearing.approvals.operations import approve, reject
from clearing.approvals.queries import for_decision, proposals
from clearing.loading.operations import File, load_files
from clearing.refusals import Problem, Refusal
from portal.access.models import Token
from portal.access.rules import TOKEN, allow
from portal.access.tokens import Power
from portal.trading.tickets import TICKETS

MOST_FEED_MEGABYTES = 32
_TAKE_UPS = ("give_up", "transfer_position")


def _token(request: Any, power: Power) -> Token:
    if power not in request.auth.areas or request.auth.created_by is None:
        raise exceptions.PermissionDenied(f"This token does not have the {power} right.")
    return request.auth


def _fields(request: Any) -> dict[str, Any]:
    """A price as a JSON number would have passed through a float."""
    if not isinstance(request.data, dict) or not all(isinstance(v, str | int) for v in request.data.values()):
        raise Refusal("invalid_fields", "Send one JSON object of strings and whole numbers. Prices are strings.")
    return request.data


def _shown(proposal: Proposal) -> dict[str, Any]:
    figures = {"facts": dict(proposal.facts), "status": proposal.status, "reason": proposal.reason}
    return {"request": proposal.pk, "title": proposal.title, **figures}


@allow(TOKEN)
@api_view(["POST"])
def ticket(request: Any, name: str) -> Response:
    token, chosen = _token(request, Power.MANAGE_TRADES), TICKETS.get(name)
    if chosen is None:
        raise exceptions.NotFound(f"The tickets are {', '.join(TICKETS)}.")
    form = chosen.form(_fields(request), scope=token.scope)
    if not form.is_valid():
        problems = [Problem(str(text), column=field) for field, texts in form.errors.items() for text in texts]
        raise Refusal("invalid_fields", "Nothing was done.", problems)
    key, more = request.headers.get("Idempotency-Key", "")[:100], {}
    if key and "reference" in inspect.signature(chosen.operation).parameters:
        more["reference"] = f"{token.member_id} {key}"
    outcome = chosen.send(form.cleaned_data, party=token, maker=str(token.created_by), **more)
    if isinstance(outcome, Proposal):
        return Response(_shown(outcome), 202)
    return Response({"title": outcome.title, "status": "done"}, 201)


@allow(TOKEN)
@api_view()
def request_status(request: Any, pk: int) -> Response:
    return Response(_shown(get_object_or_404(proposals(_token(request, Power.MANAGE_TRADES).scope), pk=pk)))


def _offered(token: Token) -> Any:
    """Only another member's: a program must not be its own firm's second pair of eyes."""
    person = token.created_by.person if token.created_by else None
    offered = for_decision(person) if person else Proposal.objects.none()
    return offered.filter(operation__in=_TAKE_UPS).exclude(member=token.member_id)


@allow(TOKEN)
@api_view()
def take_ups(request: Any) -> Response:
    return Response([_shown(proposal) for proposal in _offered(_token(request, Power.MANAGE_TRADES))])


@allow(TOKEN)
@api_view(["POST"])
def take_up(request: Any, pk: int) -> Response:
    token, given = _token(request, Power.MANAGE_TRADES), _fields(request)
    proposal, person = get_object_or_404(_offered(token), pk=pk), request.auth.created_by.person
    if given.get("accept") is True:
        approve(proposal=proposal, checker=person, now=timezone.now())
    elif given.get("accept") is False:
        reject(
            proposal=proposal,
            checker=person,
            reason=" ".join(str(given.get("reason", "")).replace("\0", "").split())[:500],
        )
    else:
        raise Refusal("invalid_fields", "Give accept, as true or false.")
    proposal.refresh_from_db()
    return Response(_shown(proposal))


@allow(TOKEN)
@api_view(["POST"])
def feed(request: Any) -> Response:
    token = _token(request, Power.TRADE_FEED)
    content = request.stream.read((MOST_FEED_MEGABYTES << 20) + 1) if request.stream else b""
    if len(content) > MOST_FEED_MEGABYTES << 20:
        raise Refusal("file_too_large", f"Send at most {MOST_FEED_MEGABYTES} MB at a time.")
    (loaded,) = load_files([File("feed.fix", content)], actor=f"{token.created_by} (token {token})")
    return Response({"added": loaded.tally.added, "cancelled": loaded.tally.changed, "skipped": loaded.tally.skipped})
