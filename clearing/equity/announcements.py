"""Announcing events on securities, and a buyer's election."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Sum

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.contracts.models import Contract
from clearing.core import audit
from clearing.core.queries import business_date, calendar, first_open_date
from clearing.core.storing import Directory, Tally, differences, store
from clearing.equity.events import record_date
from clearing.equity.models import Election, EventOption, SettlementInstruction
from clearing.equity.queries import instructions_on
from clearing.formats.sheets import Row, Sheet
from clearing.lifecycle.instructions import holder, require_in_time
from clearing.refusals import Refusal
from clearing.rules.events import EventKind
from clearing.rules.families import SECURITIES
from clearing.rules.terms import Answer


def load_events(sheet: Sheet, *, actor: str) -> Tally:
    """A row an option. An event can be corrected until the close of its record date starts."""
    securities = Directory(Contract.objects.filter(family__in=SECURITIES).select_related("underlying"))
    stored = {(each.event, each.option): each for each in EventOption.objects.all()}
    rows: list[tuple[Row, dict[str, Any]]] = []
    for row in sheet.rows():
        contract, security = (securities.find(sheet, row, column) for column in ("contract", "new_contract"))
        values = {"event": row.id, "option": row.option or "1", "contract": contract, "cash": row.cash or Decimal()}
        values |= {
            name: getattr(row, name)
            for name in ("kind", "ex_date", "payment_date", "before", "after", "fraction_price")
        }
        values |= {"security": security or (contract if row.after else None)}
        values["is_default"] = row.default == Answer.YES or not (row.option or row.default)
        before = stored.get((row.id, values["option"]))
        if contract and (not before or differences(before, values)):
            if fault := _fault(row, contract, security, before):
                sheet.fault(row, *fault)
            stored[row.id, values["option"]] = EventOption(**values)
        rows.append((row, values))
    options = defaultdict(list)
    for (name, _), option in stored.items():
        options[name].append(option)
    for row in {row.id: row for row, values in rows if values["contract"]}.values():
        if len({(each.contract_id, each.ex_date, each.payment_date) for each in options[row.id]}) > 1:
            sheet.fault(row, "id", "the options of an event share its security and its dates")
        elif sum(each.is_default for each in options[row.id]) != 1:
            sheet.fault(row, "default", "exactly one option of an event is the issuer's default")
    sheet.check()
    return store(sheet, EventOption, rows, key=("event", "option"), actor=actor)


def _last_day(kind: str, ex_date: date) -> date:
    return ex_date if kind == EventKind.INSOLVENCY else record_date(ex_date)


def _fault(row: Row, contract: Contract, new: Contract | None, before: EventOption | None) -> tuple[str, str] | None:
    if shut := calendar().shut_for(row.ex_date):
        return "ex_date", f"{row.ex_date} is not a business day ({shut})"
    if (last := min(_last_day(each.kind, each.ex_date) for each in (row, before or row))) < first_open_date():
        return "ex_date", f"the event takes effect at the close of {last}, which is past"
    if row.payment_date and (row.payment_date <= last or calendar().shut_for(row.payment_date)):
        return "payment_date", f"must be a business day after the record date, {last}"
    if bool(row.before) != bool(row.after) or (new and not row.after):
        return "after", "new shares need both before and after"
    if new and new.underlying.currency != contract.underlying.currency:
        return "new_contract", f"must be priced in {contract.underlying.currency}"
    if row.kind == EventKind.INSOLVENCY and (row.cash is None or row.after or row.option):
        return "cash", "an insolvency has a cash price, which may be zero, and nothing else"
    if row.kind == EventKind.REORGANISATION and not (row.after or row.cash):
        return "after", "a reorganisation gives new shares, cash or both"
    return None


@proposable
def declare_insolvency(*, contract: Contract, day: date, price: Decimal, reason: str, actor: str) -> Summary:
    """From the close of `day`, whatever has not settled in the security is settled in cash at `price`."""
    blank = dict.fromkeys(("option", "default", "payment_date", "before", "after", "new_contract", "fraction_price"))
    terms = {"id": f"Insolvency of {contract}"[:64], "contract": contract.code, "kind": EventKind.INSOLVENCY}
    load_events(Sheet.of(**terms, ex_date=day, cash=price, **blank), actor=actor)
    audit.record(actor=actor, action="declare insolvency", subject=contract, price=price, reason=reason)
    facts = {"From the close of": day, "Price a share": price, "Reason": reason}
    return Summary(f"Settle all trades in {contract} in cash", Duty.RISK, facts, subject="fails")


@proposable
def elect(
    *, instruction: SettlementInstruction, event: str, option: str, quantity: int, now: datetime, actor: str
) -> Summary:
    """It counts for the shares that have still not arrived at the record date. Zero withdraws it."""
    options = EventOption.objects.filter(event__iexact=event, contract=instruction.contract_id, is_default=False)
    chosen = options.filter(option__iexact=option, ex_date__gt=instruction.trade_date).first()
    if chosen is None:
        raise Refusal(
            "no_such_option", f"{instruction} is entitled to no option {option} of {event}, besides the default."
        )
    require_in_time(record_date(chosen.ex_date), now)
    others = Election.objects.filter(root=instruction.root, option__in=options).exclude(option=chosen)
    waiting = (
        instructions_on(business_date(now)).filter(pk=instruction.pk).values_list("open_shares", flat=True).first()
    )
    free = max((waiting or 0) - others.aggregate(total=Sum("quantity", default=0))["total"], 0)
    if quantity > free:
        raise Refusal("wrong_quantity", f"{instruction} waits for {free:,} shares on which nothing else is elected.")
    Election.objects.update_or_create({"quantity": quantity}, root=instruction.root, option=chosen)
    audit.record(actor=actor, action="elect", subject=instruction, option=str(chosen), quantity=quantity)
    facts, member = (
        {"Instruction": instruction.pk, "Account": instruction.account.code, "Shares": quantity},
        holder(instruction.account),
    )
    return Summary(f"Elect {chosen}", Duty.OPERATIONS, facts, {}, "settlement", member, member)
