"""What each step of a case asks for."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import QuerySet

from clearing.contracts.models import Contract
from clearing.defaults.auctions import bidders
from clearing.defaults.interim import stranded
from clearing.defaults.models import Appeal, Case, Offer, TopUp, Way
from clearing.defaults.queries import book_of
from clearing.equity.models import SettlementInstruction
from clearing.members.models import Account, Member
from clearing.members.scope import Scope
from clearing.rules.collateral import Purpose
from clearing.rules.membership import SegmentCode
from clearing.rules.protocol import COMMITTEE_SEATS, DONE_BY_THE_SYSTEM, GROUP_SIZES, Cause, Step
from clearing.trades.models import Side
from portal.pages.forms import Amount, Choice, Figure, Form, MemberChoice, Named, Quantity, firms


class Several(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def clean(self, value: Any) -> Any:
        return list(super().clean(value))


class StepForm(Form):
    def __init__(self, *args: Any, case: Case, scope: Scope, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.case = case
        self.book = Account.objects.filter(pk__in=book_of(case, scope).values("account")).order_by("code")
        appeals = case.appeals.filter(is_decided=False)
        among: dict[str, Callable[[], QuerySet[Any]]] = {
            "account": self.book.all,
            "accounts": self.book.all,
            "top_up": lambda: case.top_ups.filter(paid_at=None),
            "member": lambda: firms(place.member for place in stranded(case)),
            "quoting": lambda: firms(each for segment in SegmentCode for each in bidders(segment)),
            "instruction": lambda: SettlementInstruction.objects.filter(account__in=self.book),
            "appeal": appeals.all,
            "accepted": lambda: Offer.objects.filter(appeal__in=appeals).order_by("pk"),
        }
        for name in self.fields.keys() & among.keys():
            self.narrow(name, among[name]())


def _text(label: str | None = None, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=500, **options)


def _dollar_rate() -> Figure:
    return Figure(required=False, label="Dollars to the euro", help_text="Only where a balance has dollars in it.")


class SuspendForm(StepForm):
    urgent = _text("Why it cannot wait", required=False, help_text="Only while it still has time to cure.")


class CureForm(StepForm):
    reason = _text()


class DeclareForm(StepForm):
    cause = Choice(Cause)
    urgent = _text(
        "Why it cannot wait, or is an exception",
        required=False,
        help_text="While it still has time to cure, or where the house declares in a clearer's place.",
    )


class NamesForm(StepForm):
    def clean(self) -> dict[str, Any]:
        return {"names": [self.cleaned_data.get(name, "") for name in self.fields]}


class CommitteeForm(NamesForm):
    seat_1, seat_2, seat_3, seat_4 = map(_text, COMMITTEE_SEATS)


class GroupForm(NamesForm):
    seat_1, seat_2, seat_3, seat_4, seat_5 = (
        _text(f"Representative {n}", required=n <= GROUP_SIZES.start) for n in range(1, GROUP_SIZES.stop)
    )


class NoteForm(StepForm):
    step = forms.ChoiceField(
        choices=[("", "None"), *((step.value, step.label) for step in Step if step not in DONE_BY_THE_SYSTEM)],
        required=False,
    )
    text = forms.CharField(label="What was done", max_length=2000, help_text="Who was told, how, and what was said.")


class PublishForm(StepForm):
    withheld_because = _text("The authorities' reason to withhold it", required=False, help_text="Empty to publish.")


class AccountForm(StepForm):
    account = forms.ModelChoiceField(Account.objects.none(), to_field_name="code")


class WaiverForm(AccountForm):
    paper = _text("Its holders' letter")


class TopUpForm(AccountForm):
    amount = Amount(label="Amount in euros")


class TopUpPaidForm(StepForm):
    top_up = forms.ModelChoiceField(TopUp.objects.none(), label="Top-up")
    bank_reference = _text()


class RehouseForm(StepForm):
    member = MemberChoice(empty_label=None, label="Non-clearing member")
    more_fund = Amount(min_value=0, initial=0, label="Individual fund beyond the minimum, in each segment")


class TradeForm(AccountForm):
    way = forms.ChoiceField(choices=[(way.value, way.label) for way in (Way.SALE, Way.HEDGE)])
    contract = Named(Contract)
    side = Choice(Side, label="The account's side")
    quantity = Quantity()
    price = Figure()
    counterparty = Named(Account, label="Counterparty's account")


class TearUpForm(AccountForm):
    contract = Named(Contract, required=False, help_text="Empty for all that it holds.")
    price = Figure(required=False, help_text="Empty for the last settlement price.")


class AuctionForm(StepForm):
    accounts = Several(Account.objects.none(), to_field_name="code")
    minutes = forms.IntegerField(min_value=1, max_value=10_000, initial=120, label="Minutes to bid")
    by_underlying = forms.BooleanField(required=False, label="A portfolio for each underlying")
    several_winners = forms.BooleanField(required=False, label="Several members can win parts of a portfolio")


class QuotesForm(AuctionForm):
    quoting = Several(Member.objects.none(), to_field_name="code", label="Members to ask")
    benchmark = Amount(min_value=None, required=False, label="The defaulter's own valuation")


class InstructionForm(StepForm):
    instruction = Named(SettlementInstruction, key="reference__iexact")
    price = Figure(required=False, label="The broker's price", help_text="None of these three if only cash is left.")
    bic = forms.CharField(label="Its BIC", max_length=11, required=False)
    safekeeping = forms.CharField(label="Its account at the depository", max_length=35, required=False)


class SaleForm(StepForm):
    place = forms.ChoiceField(label="Held as")
    asset = forms.CharField(max_length=64, help_text="A security's code, or USD.")
    quantity = Amount()
    proceeds = Amount(min_value=0, label="Proceeds in euros")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.places: dict[str, Any] = {account.code: account for account in self.book}
        choices = [(code, f"Margin of {code}") for code in self.places]
        for segment in self.case.member.memberships.filter(until=None).values_list("segment", flat=True):
            for purpose in (Purpose.INDIVIDUAL_FUND, Purpose.EXTRAORDINARY):
                self.places[key := f"{purpose.value} {segment}"] = [purpose.value, segment]
                choices.append((key, f"{purpose.label}, {SegmentCode(segment).label.lower()}"))
        self.offer("place", choices)

    def clean_place(self) -> Any:
        return self.places[self.cleaned_data["place"]]


class BalanceForm(AccountForm):
    payee = forms.CharField(max_length=140, required=False, help_text="With the next two, only if there is a surplus.")
    iban = forms.CharField(label="Payee's IBAN", max_length=42, required=False)
    bic = forms.CharField(label="BIC of its bank", max_length=11, required=False)
    dollar_rate = _dollar_rate()


class AllocateForm(StepForm):
    dollar_rate = _dollar_rate()


class AmountForm(StepForm):
    amount = Amount(label="Amount in euros")


class SegmentForm(StepForm):
    segment = Choice(SegmentCode)


class RecoveryForm(AmountForm, SegmentForm):
    bank_reference = _text()


class AppealForm(StepForm):
    appeal = forms.ModelChoiceField(Appeal.objects.none(), empty_label=None)
    accepted = Several(Offer.objects.none(), required=False, label="Offers to accept")
