"""What a member can do with its trades and positions. Each ticket is one form, for both the portal and the API."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils import timezone

from clearing.approvals.models import Proposal
from clearing.approvals.operations import propose
from clearing.approvals.proposable import Operation, Summary
from clearing.contracts.models import Contract, Security
from clearing.core.queries import first_open_date
from clearing.equity import announcements, holds
from clearing.equity.models import SettlementInstruction
from clearing.lifecycle import instructions
from clearing.lifecycle.models import Auction, InstructionKind
from clearing.members.models import Account
from clearing.members.scope import Scope
from clearing.trades import management
from clearing.trades.models import Side, Trade
from clearing.trades.queries import trades_of
from portal.access.models import OfParty
from portal.pages.forms import Choice, Figure, Form, Named, Quantity


class TicketForm(Form):
    def __init__(self, *args: Any, scope: Scope, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        accounts = scope.tenures().current().values("account")
        own = {
            Account: Account.objects.filter(pk__in=accounts),
            Trade: trades_of(scope),
            SettlementInstruction: SettlementInstruction.objects.filter(account__in=accounts),
        }
        for field in self.fields.values():
            if isinstance(field, Named) and field.own:
                field.among = own[field.model]


class LegForm(TicketForm):
    trade = Named(Trade, key="pk", own=True)
    side = Choice(Side, label="Your side")
    source = Named(Account, own=True, label="From account")
    target = Named(Account, label="To account")
    quantity = Quantity()


class TransferForm(TicketForm):
    source = Named(Account, own=True, label="From account")
    contract = Named(Contract)
    side = forms.ChoiceField(choices=[(Side.BUY.value, "Long"), (Side.SELL.value, "Short")])
    quantity = Quantity()
    target = Named(Account, label="To account")


class PositionForm(TicketForm):
    account = Named(Account, own=True)
    contract = Named(Contract)


class CloseOutForm(PositionForm):
    quantity = Quantity()


class CancelForm(TicketForm):
    trade = Named(Trade, key="pk", own=True)
    reason = forms.CharField(max_length=500)


class CorrectForm(CancelForm):
    quantity = Quantity(label="Right quantity")
    price = Figure(label="Right price")
    field_order = ["trade", "quantity", "price"]


class InstructForm(PositionForm):
    kind = Choice(InstructionKind, label="Instruction")
    quantity = Quantity(0, help_text="It replaces an earlier instruction for the same day. Zero withdraws that.")
    bond = Named(Security, required=False, help_text="Only for a delivery notice.")


class LeaveForm(PositionForm):
    most = Figure(label="Highest premium that you will pay, a unit")
    reason = forms.CharField(max_length=500)


class BidForm(TicketForm):
    auction = forms.ModelChoiceField(Auction.objects.none(), widget=forms.HiddenInput)
    account = Named(Account, own=True, label="Your provider's account")
    quantity = Quantity(0, label="Units, at most")
    premium = Figure(label="Premium that you ask, a unit")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["auction"].queryset = Auction.objects.filter(date__gte=first_open_date())  # type: ignore[attr-defined]


class SaleForm(TicketForm):
    account = Named(Account, own=True)
    sale = forms.CharField(max_length=64, help_text="The trade's id or, once it is instructed, the instruction's.")
    quantity = Quantity(label="Shares")


class ElectionForm(TicketForm):
    instruction = Named(SettlementInstruction, key="reference__iexact", own=True)
    event = forms.CharField(max_length=64)
    option = forms.CharField(max_length=64)
    quantity = Quantity(
        0, label="Shares", help_text="It replaces an earlier election of this option. Zero withdraws that."
    )


@dataclass(frozen=True)
class Ticket:
    title: str
    about: str
    form: type[TicketForm]
    operation: Operation
    at_once: bool = False
    """It changes nobody's payment, so it needs no second person."""
    page: str = "desk"
    """The route of the page that it belongs to."""

    def send(self, given: dict[str, Any], *, party: OfParty, maker: str) -> Proposal | Summary:
        now = timezone.now()
        if self.at_once:
            return self.operation(**given, now=now, actor=maker)
        return propose(self.operation, maker=maker, party=party.member, now=now, **given)


TICKETS = {
    "allocation": Ticket(
        "Allocate a trade",
        "From a daily account to another of your accounts, at the trade's price.",
        LegForm,
        management.allocate,
        at_once=True,
    ),
    "give-up": Ticket(
        "Give up a trade",
        "To any account, at the trade's price. The member that holds that account takes it up by approving.",
        LegForm,
        management.give_up,
    ),
    "transfer": Ticket(
        "Transfer a position",
        "What was held at the last close, at its settlement price. Collateral stays. The receiving member approves.",
        TransferForm,
        management.transfer_position,
    ),
    "close-out": Ticket(
        "Close long against short",
        "In a gross account. No cash moves.",
        CloseOutForm,
        management.close_out,
        at_once=True,
    ),
    "cancellation": Ticket(
        "Cancel a trade",
        "New entries reverse both sides, with their cash and fees. The house approves, once the other party agrees.",
        CancelForm,
        management.cancel_trade,
    ),
    "correction": Ticket(
        "Correct a trade",
        "The trade is cancelled and a new one takes its place. The house approves, once the other party agrees.",
        CorrectForm,
        management.correct_trade,
    ),
    "instruction": Ticket(
        "Exercise, abandon or give notice",
        "An American option is exercised at the next close. Anything else is for the contract's last day.",
        InstructForm,
        instructions.instruct,
    ),
    "termination": Ticket(
        "Leave a rolling future",
        "For a liquidity provider. Other providers bid for your pairs, and what they do not take is closed.",
        LeaveForm,
        instructions.terminate_as_provider,
    ),
    "hold": Ticket(
        "Hold a sale",
        "It stays out of the netting, and cannot settle until you release it.",
        SaleForm,
        holds.hold_sale,
        at_once=True,
        page="settlement",
    ),
    "release": Ticket(
        "Release a sale",
        "In whole or in part, until it is withdrawn for a buy-in.",
        SaleForm,
        holds.release_sale,
        at_once=True,
        page="settlement",
    ),
    "election": Ticket(
        "Elect an option",
        "For shares that you have bought and that may not arrive by the record date.",
        ElectionForm,
        announcements.elect,
        page="settlement",
    ),
    "bid": Ticket(
        "Bid in an auction", "The lowest premiums win. Only you and the house see it.", BidForm, instructions.bid
    ),
}
