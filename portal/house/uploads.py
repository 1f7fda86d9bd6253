from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods, require_safe

from clearing.formats.columns import Conventions
from clearing.formats.documents import Document, Field, Section
from clearing.loading.kinds import KINDS
from clearing.loading.operations import File, load_files
from clearing.refusals import Refusal
from portal.access.models import Role
from portal.access.rules import Request, allow
from portal.pages.asking import download

MOST_MEGABYTES = 256


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.FileField):
    widget = SeveralFilesInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx"})

    def clean(self, data: Any, initial: Any = None) -> list[File]:
        if not data:
            raise forms.ValidationError("Choose at least one file.")
        if sum(upload.size for upload in data) > MOST_MEGABYTES << 20:
            raise forms.ValidationError(f"Over {MOST_MEGABYTES} MB in all. Use the load command for such files.")
        return [File(upload.name, upload.read()) for upload in data]


class UploadForm(forms.Form):
    tables = SeveralFilesField(label="Files", help_text="CSV, TSV or XLSX. Choose all of a day's files at once.")
    kind = forms.ChoiceField(required=False, choices=[("", "From each file's name"), *((k, k) for k in KINDS)])
    decimal = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[("", "From the file"), ("point", "Point: 1,234.56"), ("comma", "Comma: 1.234,56")],
    )
    dates = forms.ChoiceField(
        required=False, choices=[("", "From the file"), ("day-first", "Day first"), ("month-first", "Month first")]
    )


@allow(Role.ADMINISTRATOR)
@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: Request) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    context: dict[str, Any] = {"form": form, "kinds": KINDS.values()}
    if form.is_valid():
        given = form.cleaned_data
        conventions = Conventions(given["decimal"] or None, given["dates"] or None)
        try:
            context["loaded"] = load_files(
                given["tables"], actor=request.user.email, kind=given["kind"], conventions=conventions
            )
        except Refusal as refusal:
            context["refusal"] = refusal
    return render(request, "house/upload.html", context)


@allow(Role.ADMINISTRATOR)
@require_safe
def template(request: Request, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    headings = Section(kind, kind, [Field(column.name) for column in KINDS[kind].columns], [])
    return download(Document(kind, "", [headings]), "csv", name=kind)
