from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.shortcuts import get_object_or_404
from django.utils import timezone

from clearing.collateral.eligibility import Assets
from clearing.collateral.models import Pledge
from clearing.core.queries import business_date
from clearing.members.models import Account, Member, Membership, Tenure
from clearing.members.queries import clearing_members
from clearing.rules.admission import Route
from clearing.rules.collateral import CASH, Purpose
from clearing.rules.membership import AccountType, MemberType, Registration, SegmentCode
from portal.access.rules import Request
from portal.pages.forms import Amount, Choice, Day, Document, Form, MemberChoice

_CURRENCIES = [(currency, currency) for currency in CASH]
_PLAIN = RegexValidator(r"^[A-Za-z0-9][A-Za-z0-9._-]*$", "Use letters, digits, points, hyphens and underscores.")


def own_firm(request: Request, code: str) -> Member:
    return get_object_or_404(request.user.scope.firms(), code=code)


def code_field(**options: Any) -> forms.CharField:
    return forms.CharField(max_length=64, validators=[_PLAIN], **options)


class DetailsForm(Form):
    name = forms.CharField(label="Legal name", max_length=200)
    lei = forms.CharField(label="LEI", max_length=30)
    bic = forms.CharField(label="BIC", max_length=14, required=False, help_text="Needed before admission.")
    group = forms.CharField(max_length=64, required=False, help_text="One code for all the firms of a group.")


class ApplyForm(Form):
    segment = Choice(SegmentCode)
    member_type = Choice(MemberType, label="Type of member")
    first = MemberChoice(label="Clearing member", required=False, empty_label="None: it clears for itself")
    second = MemberChoice(label="Second clearing member", required=False, empty_label="None")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("first", "second"):
            self.fields[name].queryset = clearing_members(business_date(timezone.now()))  # type: ignore[attr-defined]


class NewFirmForm(ApplyForm, DetailsForm):
    code = code_field(help_text="The short code that files and reports will use. It cannot be changed.")
    field_order = ["name", "code"]


class BankForm(Form):
    currency = forms.ChoiceField(choices=_CURRENCIES)
    route = Choice(Route, label="Paid through")
    bic = forms.CharField(label="BIC of the bank that keeps the account", max_length=14)
    iban = forms.CharField(label="IBAN", max_length=42)


class ParticipantForm(Form):
    bic = forms.CharField(label="Participant's BIC", max_length=14, help_text="The firm's own, if it is a participant.")
    settlement_account = forms.CharField(max_length=35)


class PaperForm(Form):
    file = Document()


class ReviewForm(Form):
    accept = forms.TypedChoiceField(
        label="Verdict", choices=[("yes", "Accept"), ("no", "Reject")], coerce="yes".__eq__, widget=forms.RadioSelect
    )
    reason = forms.CharField(max_length=500, required=False, help_text="The firm reads this, if you reject it.")


class EquityForm(Form):
    equity = Amount(label="Equity, in euros", min_value=None)
    as_of = Day(label="Date of the accounts")
    file = Document(label="The accounts", required=False)


class ResignForm(Form):
    segment = Choice(SegmentCode)
    reason = forms.CharField(max_length=500)


class ClientForm(Form):
    name = forms.CharField(max_length=200)


class AccountForm(Form):
    code = code_field(label="Account code")
    segment = Choice(SegmentCode)
    account_type = Choice(AccountType, label="Type")
    registration = Choice(Registration, help_text="Proprietary and ISA accounts are always net.")
    clearing_member = MemberChoice(required=False)
    client = forms.CharField(label="Client's code", max_length=64, required=False, help_text="A new one adds a client.")
    client_name = forms.CharField(label="New client's name", max_length=200, required=False)
    delivery_account = forms.CharField(
        max_length=64, required=False, help_text="The equity account that takes this account's deliveries."
    )

    def __init__(self, *args: Any, member: Member, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        places = list(Membership.objects.current().filter(member=member).order_by("segment_id"))
        fields: dict[str, Any] = self.fields
        fields["segment"].choices = [(place.segment_id, SegmentCode(place.segment_id).label) for place in places]
        if any(place.second_clearer_id for place in places):
            clearers = [clearer.pk for place in places for clearer in place.clearers]
            fields["clearing_member"].queryset = Member.objects.filter(pk__in=clearers).order_by("code")
        else:
            del fields["clearing_member"]


def margined_accounts(member: Member) -> dict[str, Account]:
    cleared = Tenure.objects.current().filter(clearing_member=member).values("account")
    accounts = Account.objects.filter(pk__in=cleared).exclude(type=AccountType.DAILY).order_by("code")
    return {str(account.pk): account for account in accounts}


class MovementForm(Form):
    """The pool is an account's id, or a fund's purpose and segment."""

    place = forms.TypedChoiceField(label="Held as")
    asset = forms.ChoiceField()
    quantity = Amount(help_text="The amount of cash, a bond's nominal, or the number of shares.")

    def __init__(self, *args: Any, member: Member, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        accounts, assets = margined_accounts(member), Assets(business_date(timezone.now()))
        segments = {
            *member.memberships.values_list("segment", flat=True),
            *member.applications.values_list("segment", flat=True),
        }
        funds = [
            (f"{purpose} {segment}", f"{purpose.label}, {SegmentCode(segment).label.lower()}")
            for segment in sorted(segments)
            for purpose in Purpose
            if purpose != Purpose.MARGIN
        ]
        fields: dict[str, Any] = self.fields
        margins = [(pk, f"Margin of {account}") for pk, account in accounts.items()]
        fields["place"].choices = [("", "Choose an account or fund"), *margins, *funds]
        fields["place"].coerce = lambda value: accounts.get(value) or value.split()
        # What is no longer eligible must still be free to leave.
        posted = set(Pledge.objects.filter(member=member).values_list("security", flat=True))
        listed = sorted((s for s in assets.securities.values() if s.pk in posted or not assets.bar(s)), key=str)
        for name in {"asset", "new_asset"} & fields.keys():
            fields[name].choices = [
                *((c, f"{c} cash") for c in CASH),
                *((s.code, f"{s.code} · {s.name}") for s in listed),
            ]


class SubstituteForm(MovementForm):
    asset = forms.ChoiceField(label="Take out")
    quantity = Amount(label="Quantity to take out")
    new_asset = forms.ChoiceField(label="Put in")
    new_quantity = Amount(label="Quantity to put in", help_text=MovementForm.base_fields["quantity"].help_text)


class StandingOrderForm(Form):
    account = forms.TypedChoiceField()
    currency = forms.ChoiceField(choices=_CURRENCIES)
    keep = Amount(label="Buffer to keep above the margin", min_value=0, initial=0)

    def __init__(self, *args: Any, member: Member, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        accounts = margined_accounts(member)
        field: Any = self.fields["account"]
        field.choices, field.coerce = [(pk, account.code) for pk, account in accounts.items()], accounts.get


class TransferForm(Form):
    reference = forms.CharField(label="Depository's reference", max_length=100)
