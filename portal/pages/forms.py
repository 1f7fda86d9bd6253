"""A page that is one form, whose answer is a refusal, a thing done, or a request for a second person."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.core.validators import RegexValidator
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, resolve_url
from django.template.response import TemplateResponse
from django.utils import timezone

from clearing.approvals.models import Proposal
from clearing.approvals.operations import propose
from clearing.approvals.proposable import Operation
from clearing.core.attachments import MOST_DOCUMENT_MEGABYTES, attach_document
from clearing.core.models import Attachment
from clearing.members.models import Member
from clearing.refusals import Refusal
from clearing.rules.terms import Term
from portal.access.rules import Request
from portal.language.speaking import is_spanish

MOST_TABLE_MEGABYTES = 32
ONE_LINE = RegexValidator(r"[\x00-\x1f\x7f]", "Line breaks and control characters cannot be used.", inverse_match=True)


class Form(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field, forms.CharField):
                field.validators = [*field.validators, ONE_LINE]
            elif isinstance(field, forms.ModelChoiceField) and field.empty_label == "---------":
                field.empty_label = "Choose one" if field.required else "None"

    def full_clean(self) -> None:
        """Django takes 1.000 for one, and in Spanish it is a thousand."""
        super().full_clean()
        for name, field in self.fields.items():
            may_mislead = is_spanish() or not isinstance(field, forms.DecimalField)
            is_number = isinstance(field, forms.IntegerField) and name in getattr(self, "cleaned_data", ())
            if is_number and may_mislead and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", str(self[name].data).strip()):
                self.add_error(name, "Leave out the thousands mark or, if these are decimals, add a zero.")

    def narrow(self, name: str, among: QuerySet[Any]) -> None:
        """What a field may name depends on who asks."""
        setattr(field := self.fields[name], "among" if isinstance(field, Named) else "queryset", among)

    def offer(self, name: str, choices: Iterable[tuple[str, str]]) -> None:
        self.fields[name].choices = list(choices)  # type: ignore[attr-defined]


class Amount(forms.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"min_value": Decimal("0.01"), "max_digits": 17, "decimal_places": 2, **options})


class Figure(forms.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_digits=23, decimal_places=10, **options)
        self.widget.attrs["step"] = "any"

    def prepare_value(self, value: Any) -> Any:
        return f"{value.normalize():f}" if isinstance(value, Decimal) else value


class Quantity(forms.IntegerField):
    def __init__(self, least: int = 1, **options: Any) -> None:
        super().__init__(min_value=least, max_value=10**9 - 1, **options)


class Day(forms.DateField):
    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date", "min": "1900-01-01", "max": "2199-12-31"})
    input_formats = ["%Y-%m-%d"]

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not 1900 <= value.year < 2200:
            raise forms.ValidationError("Enter a date between 1900 and 2199.")


class Choice(forms.ChoiceField):
    def __init__(self, terms: type[Term], **options: Any) -> None:
        super().__init__(choices=terms.choices(), **options)


class MemberChoice(forms.ModelChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(Member.objects.none(), to_field_name="code", **options)

    def label_from_instance(self, member: Any) -> str:
        return f"{member.code} · {member.name}"


class Named(forms.CharField):
    """An object, by a code that is typed in. `among` is narrowed to the asker's own where that matters."""

    def __init__(self, model: type[Model], *, key: str = "code__iexact", own: bool = False, **options: Any) -> None:
        super().__init__(max_length=64, **options)
        self.model, self.key, self.own = model, key, own
        self.among: QuerySet[Any] = model._default_manager.all()

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        found = self.among.filter(**{self.key: text}).first() if text else None
        if text and found is None:
            raise forms.ValidationError(f"{text} is no {self.model._meta.verbose_name}{' of yours' * self.own}.")
        return found


class Document(forms.FileField):
    widget = forms.FileInput(attrs={"accept": ".pdf,.png,.jpg,.jpeg"})

    def __init__(self, **options: Any) -> None:
        limit = f"PDF, PNG or JPEG, up to {MOST_DOCUMENT_MEGABYTES} MB. Only the firm and the house can open it."
        super().__init__(help_text=limit, **options)


class Table(forms.FileField):
    """A table that is read and not kept."""

    widget = forms.FileInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx"})

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.size > MOST_TABLE_MEGABYTES << 20:
            raise forms.ValidationError(f"The file is over {MOST_TABLE_MEGABYTES} MB.")


class ConventionsForm(Form):
    decimal = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[("", "From the file"), ("point", "Point: 1,234.56"), ("comma", "Comma: 1.234,56")],
    )
    dates = forms.ChoiceField(
        required=False, choices=[("", "From the file"), ("day-first", "Day first"), ("month-first", "Month first")]
    )


class ReasonForm(Form):
    reason = forms.CharField(max_length=500)


def firms(members: Iterable[Member]) -> QuerySet[Member]:
    return Member.objects.filter(pk__in=[member.pk for member in members]).order_by("code")


def say_no(request: Request, refusal: Refusal) -> None:
    """On the next page. The API takes the refusal's name from it."""
    messages.error(request, refusal)  # type: ignore[arg-type]


def keep(upload: Any) -> Attachment:
    # One byte over is enough to refuse it.
    return attach_document(name=upload.name, content=upload.read((MOST_DOCUMENT_MEGABYTES << 20) + 1))


def submit(request: Request, operation: Operation, /, **arguments: Any) -> Proposal:
    return propose(operation, maker=request.user.email, party=request.user.member, now=timezone.now(), **arguments)


def proposed(request: Request, proposal: Proposal) -> HttpResponse:
    messages.success(request, "Sent for approval. Nothing changes until a second person approves it.")
    return redirect("approval", proposal.pk)


def form_page(
    request: Request,
    form_class: Callable[..., forms.Form],
    act: Callable[..., str | Proposal | HttpResponse],
    *,
    title: str,
    back: str,
    lead: str = "",
    button: str = "",
    facts: Mapping[str, object] | None = None,
    **form_options: Any,
) -> HttpResponse:
    """`act` takes the form's fields. A sentence that it returns is shown at `back`. No `button` means four eyes."""
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = form_class(*sent, **form_options)
    context = {"form": form, "title": title, "lead": lead, "button": button, "facts": facts, "back": resolve_url(back)}
    if not form.is_valid():
        return TemplateResponse(request, "pages/form.html", context)
    try:
        with transaction.atomic():
            outcome = act(**form.cleaned_data)
    except Refusal as refusal:
        context |= {"refused": refusal, "refusal": _place(refusal, form)}
        return TemplateResponse(request, "pages/form.html", context)
    if isinstance(outcome, str):
        messages.success(request, outcome)
        return redirect(back)
    return proposed(request, outcome) if isinstance(outcome, Proposal) else outcome


def _place(refusal: Refusal, form: forms.Form) -> Refusal | None:
    """Put the problems that name a field beside it. What cannot be placed is returned."""
    if not refusal.problems or not all(problem.column and not problem.file for problem in refusal.problems):
        return refusal
    for problem in refusal.problems:
        sentence = f"{problem.reason[0].upper()}{problem.reason[1:]}."
        form.add_error(problem.column if problem.column in form.fields else None, sentence)
    return None
