from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from kombu.exceptions import OperationalError

from clearing.closing.models import Run, RunStatus
from clearing.closing.operations import abandon_close, start_close
from clearing.closing.queries import (
    current_run,
    failed_steps,
    has_posted,
    inputs_of,
    next_day_to_close,
    obstacle,
    progress,
)
from clearing.closing.tasks import send_ready_steps
from clearing.formats.documents import Document, Field, Section
from clearing.refusals import Refusal
from clearing.reports.queries import Area
from portal.access.roles import OPERATORS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import gives, takes
from portal.pages.asking import download
from portal.pages.forms import say_no


class CloseForm(forms.Form):
    # The page names its day, so that a second click cannot close the day after it.
    date = forms.DateField(input_formats=["%Y-%m-%d"])


@takes(CloseForm)
@allow(*STAFF, change=OPERATORS)
def close(request: Request) -> HttpResponse:
    if request.method == "POST":
        return _start(request)
    running, day = current_run(), next_day_to_close()
    context: dict[str, object] = {"running": running, "day": day, "runs": Run.objects.order_by("-pk")[:10]}
    if day and not running:
        context |= {"inputs": inputs_of(day), "refusal": obstacle(day)}
    return render(request, "house/close.html", context)


def _start(request: Request) -> HttpResponse:
    form = CloseForm(request.POST)
    if not form.is_valid():
        say_no(request, Refusal("invalid_fields", "The day to close was not given."))
        return redirect("close")
    try:
        started = start_close(day=form.cleaned_data["date"], actor=request.user.email)
    except Refusal as refusal:
        say_no(request, refusal)
        return redirect("close")

    def send() -> None:
        try:
            send_ready_steps(started.pk)
        except OperationalError:
            messages.warning(request, "The queue is not available. The close goes on as soon as it is back.")

    transaction.on_commit(send)
    return redirect("run", started.pk)


@gives(Area.BOOKS)
@allow(*STAFF)
def run(request: Request, pk: int) -> HttpResponse:
    """How far a close has got."""
    shown = get_object_or_404(Run, pk=pk)
    if "format" in request.GET:
        left = shown.steps.filter(done_at=None).count()
        row = {"date": shown.date, "status": shown.status, "steps_left": left, "message": shown.message}
        fields = [Field("date", "date"), Field("status"), Field("steps_left", "count"), Field("message")]
        document = Document("Close", str(shown.date), [Section("close", "Close", fields, [row])])
        return download(document, request.GET["format"], name=f"close {shown.date}")
    context = {
        "run": shown,
        "stages": progress(shown),
        "failed": failed_steps(shown),
        "operates": request.user.role in OPERATORS,
        "can_abandon": request.user.role in OPERATORS and shown.status == RunStatus.RUNNING and not has_posted(shown),
    }
    return render(request, "house/run_progress.html" if request.htmx else "house/run.html", context)


@takes()
@allow(change=OPERATORS)
@require_POST
def abandon(request: Request, pk: int) -> HttpResponse:
    try:
        abandon_close(run=get_object_or_404(Run, pk=pk), actor=request.user.email)
    except Refusal as refusal:
        say_no(request, refusal)
    return redirect("run", pk)
