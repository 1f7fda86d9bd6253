from typing import Any

from django import forms
from django.db import transaction
from django.http import Http404, HttpResponse
from django.template.response import TemplateResponse

from clearing.core.attachments import attach
from clearing.formats.columns import Conventions
from clearing.formats.documents import Document, Field, Section
from clearing.loading.kinds import KINDS
from clearing.loading.operations import File, load_files
from clearing.loading.uploads import duty_for, load_upload
from clearing.refusals import Refusal
from portal.access.roles import OPERATORS, Role
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.asking import download
from portal.pages.forms import ConventionsForm, proposed, submit

MOST_MEGABYTES = 256
_UPLOADERS = (*OPERATORS, Role.RISK)


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.FileField):
    widget = SeveralFilesInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx,.xml,.fix"})

    def clean(self, data: Any, initial: Any = None) -> list[File]:
        if not data:
            raise forms.ValidationError("Choose at least one file.")
        if sum(upload.size for upload in data) > MOST_MEGABYTES << 20:
            raise forms.ValidationError(f"Over {MOST_MEGABYTES} MB in all. Use the load command for such files.")
        return [File(upload.name, upload.read()) for upload in data]


class UploadForm(ConventionsForm):
    tables = SeveralFilesField(
        label="Files",
        help_text="CSV, TSV or XLSX; trades as FIX 4.4; or the bank's and the depository's answers in XML.",
    )
    kind = forms.ChoiceField(required=False, choices=[("", "From each file's name"), *((k, k) for k in KINDS)])
    field_order = ["tables", "kind"]


@takes(UploadForm)
@allow(change=_UPLOADERS)
def upload(request: Request) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    context: dict[str, Any] = {"form": form, "kinds": KINDS.values()}
    if form.is_valid():
        files, actor = form.cleaned_data["tables"], request.user.email
        kind, decimal, dates = (form.cleaned_data[name] or None for name in ("kind", "decimal", "dates"))
        try:
            if duty_for(files, kind):
                with transaction.atomic():
                    kept = [attach(name=file.name, content=file.content) for file in files]
                    proposal = submit(request, load_upload, attachments=kept, kind=kind, decimal=decimal, dates=dates)
                return proposed(request, proposal)
            if request.user.role not in OPERATORS:
                raise Refusal("not_allowed", "Prices, trades, contracts and accounts are loaded by operations.")
            context["loaded"] = load_files(files, actor=actor, kind=kind, conventions=Conventions(decimal, dates))
        except Refusal as refusal:
            context["refusal"] = refusal
    return TemplateResponse(request, "house/upload.html", context)


@allow(*_UPLOADERS)
def template(request: Request, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    headings = Section(kind, kind, [Field(column.name) for column in KINDS[kind].columns], [])
    return download(Document(kind, "", [headings]), "csv", name=kind)
