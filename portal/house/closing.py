from django import forms
from django.contrib import messages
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
from clearing.refusals import Refusal
from portal.access.roles import OPERATORS, STAFF
from portal.access.rules import Request, allow


class CloseForm(forms.Form):
    # The page names its day, so that a second click cannot close the day after it.
    date = forms.DateField(input_formats=["%Y-%m-%d"])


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
        messages.error(request, "The day to close was not given.")
        return redirect("close")
    try:
        started = start_close(day=form.cleaned_data["date"], actor=request.user.email)
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect("close")
    try:
        send_ready_steps(started.pk)
    except OperationalError:
        messages.warning(request, "The queue is not available. The close goes on as soon as it is back.")
    return redirect("run", started.pk)


@allow(*STAFF)
def run(request: Request, pk: int) -> HttpResponse:
    shown = get_object_or_404(Run, pk=pk)
    context = {
        "run": shown,
        "stages": progress(shown),
        "failed": failed_steps(shown),
        "operates": request.user.role in OPERATORS,
        "can_abandon": request.user.role in OPERATORS and shown.status == RunStatus.RUNNING and not has_posted(shown),
    }
    return render(request, "house/run_progress.html" if request.htmx else "house/run.html", context)


@allow(change=OPERATORS)
@require_POST
def abandon(request: Request, pk: int) -> HttpResponse:
    try:
        abandon_close(run=get_object_or_404(Run, pk=pk), actor=request.user.email)
    except Refusal as refusal:
        messages.error(request, refusal.message)
    return redirect("run", pk)
