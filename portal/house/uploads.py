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

_UPLOADERS = (*OPERATORS, Role.RISK)


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.FileField):
    widget = SeveralFilesInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx,.xml,.fix"})

    def clean(self, data: Any, initial: Any = None) -> list[File]:
        if not data:
            raise forms.ValidationError("Choose at least one file.")
        return [File(upload.name, upload.read()) for upload in data]


class UploadForm(ConventionsForm):
    tables = SeveralFilesField(
        label="Files",
        help_text="CSV, TSV or XLSX; trades as FIX 4.4; or the bank's and the depository's answers in XML.",
    )
    kind = forms.ChoiceField(required=False, choices=[("", "From each file's name"), *((k, k) for k in KINDS)])
    preview = forms.BooleanField(required=False, widget=forms.HiddenInput, help_text="Check them, and store nothing.")
    field_order = ["tables", "kind"]


@takes(UploadForm)
@allow(change=_UPLOADERS)
def upload(request: Request) -> HttpResponse:
    """Between the preview and the store, the files stay in the browser."""
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    context: dict[str, Any] = {"form": form, "kinds": KINDS.values()}
    if form.is_valid():
        files, preview = form.cleaned_data["tables"], form.cleaned_data["preview"]
        kind, decimal, dates = (form.cleaned_data[name] or None for name in ("kind", "decimal", "dates"))
        try:
            duty = duty_for(files, kind)
            if duty and not preview:
                with transaction.atomic():
                    kept = [attach(name=file.name, content=file.content) for file in files]
                    proposal = submit(request, load_upload, attachments=kept, kind=kind, decimal=decimal, dates=dates)
                return proposed(request, proposal)
            if not duty and request.user.role not in OPERATORS:
                raise Refusal("not_allowed", "Prices, trades, contracts and accounts are loaded by operations.")
            conventions = Conventions(decimal, dates)
            loaded = load_files(files, actor=request.user.email, kind=kind, conventions=conventions, preview=preview)
            told = [{"file": file.name, "kind": file.kind, **vars(file.tally)} for file in loaded]
            context |= {"loaded": loaded, "is_preview": preview, "needs_approval": duty}
            context["outcome"] = {"status": "previewed" if preview else "done", "files": told}
        except Refusal as refusal:
            context["refusal"] = refusal
    return TemplateResponse(request, "house/upload_outcome.html" if request.htmx else "house/upload.html", context)


@allow(*_UPLOADERS)
def template(request: Request, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    headings = Section(kind, kind, [Field(column.name) for column in KINDS[kind].columns], [])
    return download(Document(kind, "", [headings]), "csv", name=kind)
