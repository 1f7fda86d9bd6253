"""The steps of a case. Each is one form in front of one operation."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from clearing.approvals.models import Proposal
from clearing.approvals.proposable import OPERATIONS
from clearing.defaults import (
    auctions,
    balances,
    cases,
    clients,
    closing_out,
    ending,
    instructions,
    interim,
    last_resorts,
    waterfall,
)
from clearing.defaults.queries import cases as visible_cases
from clearing.porting.operations import port_to_backup
from portal.access.roles import CRISIS_MANAGERS
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.defaults import forms
from portal.pages.forms import form_page, submit
from portal.pages.links import link


@dataclass(frozen=True)
class CaseStep:
    title: str
    operation: Callable[..., Any]
    form: type[forms.StepForm]
    lead: str = ""

    @property
    def takes(self) -> set[str]:
        return set(inspect.signature(self.operation).parameters)

    @property
    def four_eyes(self) -> bool:
        return self.operation.__name__ in OPERATIONS


STEPS = {
    "suspend": CaseStep(
        *("Suspend the member", cases.suspend_member, forms.SuspendForm),
        "It can no longer trade, take up, transfer or withdraw. Its payments and margin stay due.",
    ),
    "cure": CaseStep("End the case as cured", cases.cure_case, forms.CureForm, "Any suspension is lifted."),
    "declare": CaseStep(
        *("Declare the default", cases.declare_default, forms.DeclareForm),
        "It holds in every segment, starts the porting clock, and cannot be taken back.",
    ),
    "committee": CaseStep("Form the crisis committee", cases.form_committee, forms.CommitteeForm),
    "group": CaseStep(
        *("Form the management group", cases.form_management_group, forms.GroupForm),
        "Three to five people from the clearing members, who advise on auctions.",
    ),
    "note": CaseStep(
        *("Add to the log", cases.note, forms.NoteForm),
        "For what was done outside the portal. No account moves until the authorities have been notified.",
    ),
    "publish": CaseStep(
        *("Publish or withhold the declaration", cases.publish_default, forms.PublishForm),
        "It goes on the public page, and to every member.",
    ),
    "backup": CaseStep("Port an account to its backup", port_to_backup, forms.AccountForm),
    "waiver": CaseStep("Record a waiver of porting", clients.record_waiver, forms.WaiverForm),
    "top-up": CaseStep(
        *("Call a top-up", clients.call_top_up, forms.TopUpForm),
        "An agency client pays it to the house itself. If it does not, its account may be closed out.",
    ),
    "top-up-paid": CaseStep("Record a top-up as paid", clients.receive_top_up, forms.TopUpPaidForm),
    "rehouse": CaseStep(
        *("Take a member out of the default", interim.rehouse, forms.RehouseForm),
        "It goes to its other clearer or, with none, settles with the house for the interim.",
    ),
    "trade": CaseStep(
        *("Register a sale or a hedge", closing_out.trade_out, forms.TradeForm),
        "A sale only reduces a position. A hedge may open one.",
    ),
    "quotes": CaseStep("Ask for quotes", auctions.open_auction, forms.QuotesForm, "Of two members or more."),
    "auction": CaseStep(
        *("Hold an auction", auctions.open_auction, forms.AuctionForm),
        "Every clearing member of the segment is invited. The contributions of those who do not bid are used first.",
    ),
    "tear-up": CaseStep(
        *("Tear up positions", closing_out.tear_up, forms.TearUpForm),
        "They end against those who hold the opposite, pro rata. The remainder goes to the most recent.",
    ),
    "instruction": CaseStep("Close out an instruction", instructions.close_instruction, forms.InstructionForm),
    "sell": CaseStep(
        "Record a sale of collateral", balances.sell_collateral, forms.SaleForm, "The proceeds stay in the same pool."
    ),
    "balance": CaseStep(
        *("Strike a final balance", balances.settle_account, forms.BalanceForm),
        "The account's collateral covers its own result and nothing else. A surplus goes back to its holder.",
    ),
    "allocate": CaseStep(
        *("Run the waterfall", waterfall.allocate_losses, forms.AllocateForm),
        "It strikes the balances of the defaulter's own accounts, and covers every loss that is known. "
        "The request shows each layer before anything is posted.",
    ),
    "liquidity": CaseStep(
        *("Call liquidity amounts", last_resorts.call_liquidity, forms.AmountForm),
        "Cash from the equity segment's members, to pay for the defaulter's purchases. It covers no loss.",
    ),
    "appeal": CaseStep("Appeal for voluntary contributions", last_resorts.appeal_for_contributions, forms.SegmentForm),
    "offers": CaseStep("Decide on the offers", last_resorts.decide_appeal, forms.AppealForm),
    "close-segment": CaseStep(
        *("Close a segment", last_resorts.close_segment, forms.SegmentForm),
        "All its contracts end in cash at the next close. This cannot be taken back.",
    ),
    "recovery": CaseStep(
        *("Record a recovery", waterfall.record_recovery, forms.RecoveryForm),
        "It goes back to those who paid, the last of them first.",
    ),
    "end": CaseStep(
        "End the case", ending.end_case, forms.StepForm, "What is left goes back to the firm, and its membership ends."
    ),
}


@takes({name: step.form for name, step in STEPS.items()})
@allow(change=CRISIS_MANAGERS)
def take(request: Request, pk: int, name: str) -> HttpResponse:
    me, step = request.user, STEPS.get(name)
    case = get_object_or_404(visible_cases(me.scope), pk=pk)
    # A clearer has the steps whose operation can be told that it acts.
    if step is None or (me.member and "by" not in step.takes):
        raise Http404
    known = {key: value for key, value in (("case", case), ("by", me.member)) if key in step.takes}

    def act(**given: Any) -> str | Proposal:
        if step.four_eyes:
            return submit(request, step.operation, **known, **given)
        step.operation(**known, **given, now=timezone.now(), actor=me.email)
        return "Recorded."

    return form_page(
        request,
        step.form,
        act,
        title=step.title,
        lead=step.lead,
        facts={"Member": case.member.name},
        button="" if step.four_eyes else "Record it",
        back=link("case", pk),
        initial={"cause": case.cause, **request.GET.dict()},
        case=case,
        scope=me.scope,
    )
