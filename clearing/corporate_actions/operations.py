"""Announcing and withdrawing actions."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.contracts.models import Component, Contract, Dividend, Underlying
from clearing.core import audit
from clearing.core.models import ClearingDay
from clearing.core.queries import calendar, first_open_date, last_closed_day
from clearing.core.storing import Directory, Tally, closed_reason, differences, refuse_change
from clearing.corporate_actions.applying import apply_due
from clearing.corporate_actions.models import Action, ActionStatus, Adjustment
from clearing.corporate_actions.plan import Plan
from clearing.formats.documents import show
from clearing.formats.sheets import Row, Sheet
from clearing.refusals import Refusal
from clearing.risk.models import MarginParameters
from clearing.rules.adjustments import CHANGE_THE_COUNT, NEED_THE_CLOSE, NEEDS, ActionKind, counts_fault
from clearing.rules.margin import IntervalType

FIGURES = ("before", "after", "amount", "close", "announced")
MOST_SHOWN = 12


def load_actions(sheet: Sheet, *, actor: str) -> Tally:
    """An action is applied as soon as the day before it has closed, which may be now."""
    tally = _announce(sheet, actor)
    _apply_now(actor)
    return tally


def _apply_now(actor: str) -> None:
    last = last_closed_day()
    if last and not ClearingDay.objects.filter(closed_at=None).exists():
        apply_due(calendar().after(last), actor=actor)


def _announce(sheet: Sheet, actor: str) -> Tally:
    underlyings, contracts = Directory(Underlying.objects.all()), Directory(Contract.objects.all())
    known, tally = Action.objects.in_bulk(), Tally()
    number = Action.objects.aggregate(last=Max("number", default=0))["last"]
    for row in sheet.rows():
        values = {name: getattr(row, name) for name in ("kind", "date", *FIGURES)}
        values |= {name: underlyings.find(sheet, row, name) for name in ("underlying", "new_underlying")}
        values["contract"] = contracts.find(sheet, row, "contract")
        if row.id in known:
            refuse_change(sheet, row, f"action {row.id}", differences(known[row.id], values))
            tally.skipped += 1
        elif values["underlying"] and not sheet.problem_count:
            action = known[row.id] = Action(id=row.id, number=number + tally.added + 1, **values)
            if fault := _fault(row, action):
                sheet.fault(row, *fault)
                continue
            action.save()
            tally.added += 1
            audit.record(
                actor=actor, action="announce action", subject=action, **{k: str(v or "") for k, v in values.items()}
            )
    sheet.check()
    return tally


def _fault(row: Row, action: Action) -> tuple[str, str] | None:
    needs, kind = NEEDS[row.kind], ActionKind(row.kind).label.lower()
    allowed = {*needs, *(["close"] if row.kind in NEED_THE_CLOSE else []), *(["contract"] if not needs else [])}
    for name in ("before", "after", "amount", "new_underlying", "contract", "close"):
        if (given := getattr(row, name) is not None) != (name in needs) and not (given and name in allowed):
            return name, f"this kind ({kind}) {'has none' if given else 'needs one'}"
    if row.date < first_open_date():
        return "date", closed_reason(row.date)
    if shut := calendar().shut_for(row.date):
        return "date", f"{row.date} is not a business day ({shut})"
    if row.announced and row.announced > row.date:
        return "announced", "lies after the action itself"
    if row.before and (fault := counts_fault(row.kind, row.before, row.after)):
        return "after", fault
    new, old = action.new_underlying, action.underlying
    if new and (new == old or new.currency != old.currency or Component.objects.filter(basket=new).exists()):
        return "new_underlying", f"must be another share that is priced in {old.currency}"
    if row.kind not in (ActionKind.CASH_BID, ActionKind.DELISTING) and Component.objects.filter(basket=old).exists():
        return "underlying", f"{old} is a basket; name the share in it"
    if action.contract and action.contract.terms.latest("date").underlying != old:
        return "contract", f"{action.contract} is not on {old}"
    return None


@proposable
def announce_action(*, id: str, underlying: str, kind: str, day: date, actor: str, **terms: Any) -> Summary:
    """The approver sees what it does to contracts and positions, as they stand."""
    if Action.objects.filter(pk=id).exists():
        raise Refusal("id_taken", f"There is already an action {id}.")
    blank = dict.fromkeys((*FIGURES, "new_underlying", "contract"))
    _announce(Sheet.of(id=id, underlying=underlying, kind=kind, date=day, **(blank | terms)), actor)
    action = Action.objects.get(pk=id)
    notes = preview(action)
    _apply_now(actor)
    facts = {"Takes effect on": day, **{name.replace("_", " ").capitalize(): terms.get(name) for name in blank}}
    return Summary(action.title, Duty.RISK, {"Action": id, **facts}, notes, "actions")


def preview(action: Action) -> dict[str, object]:
    plan = Plan(action)
    notes: dict[str, object] = (
        {"These figures": "Are at the latest close; the eve's will count"} if plan.indicative else {}
    )
    notes |= dict(plan.working) | {"Contracts": len(plan.adjustments), "Positions": len(plan.effects)}
    held = list({id(effect.adjustment): effect.adjustment for effect in plan.effects}.values())
    notes |= {str(new.contract): describe(new, plan.multiplies) for new in (held or plan.adjustments)[:MOST_SHOWN]}
    if action.kind in CHANGE_THE_COUNT:
        if Dividend.objects.filter(underlying=action.underlying, ex_date__gte=action.date, amount__gt=0).exists():
            notes["Dividends to come"] = "Are not scaled. Check that they are per new share."
        terms = MarginParameters.objects.filter(underlying=action.underlying).in_force(action.date).first()
        if terms and terms.interval_type == IntervalType.POINTS:
            notes["Margin interval"] = "Is in points, and is not scaled. Set a new one from that day."
    return notes


def describe(new: Adjustment, multiplies: bool = False) -> str:
    if new.ends:
        return "Ends at " + ("the day's price" if new.price_after is None else show(new.price_after))
    pairs = {
        name: (getattr(new, f"{name}_before"), getattr(new, f"{name}_after")) for name in ("strike", "size", "price")
    }
    changes = [f"{name} {show(old or Decimal())} → {show(now)}" for name, (old, now) in pairs.items() if old != now]
    changes += [f"on {new.underlying}"] if new.underlying != new.action.underlying else []
    return "; ".join(changes + ["positions multiplied"] * multiplies) or "Unchanged"


@proposable
def withdraw_action(*, action: Action, reason: str, actor: str) -> Summary:
    if not Action.objects.filter(pk=action.pk, status=ActionStatus.ANNOUNCED).update(status=ActionStatus.WITHDRAWN):
        raise Refusal("not_announced", "Only an action that has not been applied can be withdrawn.")
    audit.record(actor=actor, action="withdraw action", subject=action, reason=reason)
    return Summary(f"Withdraw {action.title}", Duty.RISK, {"Action": action.id, "Reason": reason}, subject="actions")
