"""Applying the actions that are due."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Q, QuerySet, Sum

from clearing.collateral.models import Pledge, Pool
from clearing.contracts.models import Component, Contract, Ratio, RegisteredPrice, Termination, Terms, Underlying
from clearing.core import audit
from clearing.core.queries import calendar
from clearing.corporate_actions.models import Action, ActionStatus, Adjustment, Effect
from clearing.corporate_actions.plan import Plan
from clearing.formats.documents import show
from clearing.lifecycle.models import Instruction
from clearing.market.quotes import Quotes, baskets_on
from clearing.refusals import Problem, Refusal
from clearing.risk.models import MarginParameters
from clearing.rules.adjustments import CHANGE_THE_COUNT, NEED_THE_CLOSE, ActionKind
from clearing.rules.money import rounded
from clearing.trades.models import Amendment


def announced() -> QuerySet[Action]:
    return Action.objects.filter(status=ActionStatus.ANNOUNCED).order_by("date", "number")


@transaction.atomic
def apply_due(day: date, *, actor: str) -> None:
    """Everything that takes effect by `day`, which is the next to close."""
    for action in announced().filter(date__lte=day).select_for_update():
        _apply(Plan(action, final=True), actor)


def apply_if_possible(day: date, *, actor: str) -> None:
    """At the end of a close, which must finish. What cannot be applied stops the next close, with its reason."""
    try:
        apply_due(day, actor=actor)
    except Refusal as refusal:
        audit.record(actor=actor, action="put off actions", subject=day, reason=refusal.message)


def unpriced_actions(day: date) -> list[Problem]:
    """Tomorrow's adjustments need today's closes, which cannot be loaded once today is closed."""
    due = announced().filter(date=calendar().after(day), kind__in=NEED_THE_CLOSE, close=None)
    shares = [(action.new_underlying or action.underlying, action) for action in due]
    return [Problem(f"{s} has no price, which action {a} needs") for s, a in shares if Quotes(day).close(s) is None]


def _apply(plan: Plan, actor: str) -> None:
    action, day = plan.action, plan.action.date
    _follow_in_baskets(plan)
    if action.kind == ActionKind.SPIN_OFF and any(new.underlying is plan.basket for new in plan.adjustments):
        _make_basket(plan)
    for new in plan.adjustments:
        if new.ends:
            working = plan.fair_working.get(new.contract_id, [])
            Termination.objects.update_or_create(
                {"date": day, "price": new.price_after, "working": working}, contract=new.contract
            )
            continue
        terms = {"multiplier": new.size_after, "strike": new.strike_after, "underlying": new.underlying}
        Terms.objects.update_or_create(terms, contract=new.contract, date=day)
        if new.price_after is not None:
            RegisteredPrice.objects.update_or_create({"price": new.price_after}, contract=new.contract, date=day)
    Adjustment.objects.bulk_create(plan.adjustments, batch_size=2000)
    Effect.objects.bulk_create(plan.effects, batch_size=2000)
    Amendment.objects.bulk_create(plan.amendments, batch_size=2000)
    if not plan.ends and action.kind != ActionKind.SPIN_OFF:
        parts = {"numerator": plan.ratio.numerator, "denominator": plan.ratio.denominator}
        Ratio.objects.create(underlying=action.underlying, date=day, successor=action.new_underlying, **parts)
    if plan.multiplies:
        for instruction in Instruction.objects.filter(contract__in=plan.contracts, date__gte=day):
            instruction.quantity = int(instruction.quantity / plan.ratio)
            instruction.save()
    if action.kind in CHANGE_THE_COUNT:
        _recount_pledges(plan)
    action.status, action.working = ActionStatus.APPLIED, [[label, show(figure)] for label, figure in plan.working]
    action.save()
    audit.record(
        actor=actor, action="apply action", subject=action, contracts=len(plan.adjustments), positions=len(plan.effects)
    )


def _set_component(basket_id: int, share: Underlying, day: date, shares: Fraction) -> None:
    Component.objects.update_or_create({"shares": rounded(shares, 10)}, basket_id=basket_id, underlying=share, date=day)


def _make_basket(plan: Plan) -> None:
    """It is margined on the parent's parameters until the house sets its own."""
    action, basket = plan.action, plan.basket
    basket.save()
    _set_component(basket.pk, action.underlying, action.date, Fraction(1))
    _set_component(basket.pk, action.new_underlying or basket, action.date, plan.event.after / plan.event.before)
    if terms := MarginParameters.objects.filter(underlying=action.underlying).in_force(action.date).first():
        terms.pk, terms.underlying, terms.date = None, basket, action.date
        terms.save()


def _follow_in_baskets(plan: Plan) -> None:
    """A basket that holds the share comes to hold what the share has become."""
    action, day = plan.action, plan.action.date
    for basket_id, parts in baskets_on(day).items():
        held = {share: Fraction(shares) for share, shares in parts}
        on_it = Terms.objects.in_force(day).filter(underlying=basket_id).values("contract")
        live = Contract.objects.filter(pk__in=on_it).exclude(Q(expiry__lt=day) | Q(termination__date__lte=day))
        if action.underlying not in held or action.contract_id or not live.exists():
            continue
        if plan.ends:
            basket = Underlying.objects.get(pk=basket_id)
            raise plan.refusal(f"the basket {basket} holds the share, so end its contracts by an earlier action")
        old, new = held[action.underlying], action.new_underlying
        if action.kind != ActionKind.SPIN_OFF:
            _set_component(basket_id, action.underlying, day, Fraction() if new else old / plan.ratio)
        if new:
            gained = (
                old * plan.event.after / plan.event.before if action.kind == ActionKind.SPIN_OFF else old / plan.ratio
            )
            _set_component(basket_id, new, day, held.get(new, Fraction()) + gained)


def _recount_pledges(plan: Plan) -> None:
    """Shares posted as collateral change in number too. Parts of a share count for nothing."""
    action = plan.action
    posted = Pledge.objects.filter(
        security__underlying=action.underlying, date__lt=action.date
    ) | Pledge.objects.filter(security__underlying=action.underlying, reference__startswith="action ")
    holdings = posted.values_list("member", "segment", "purpose", "account", "security").annotate(held=Sum("quantity"))
    for number, (*pool, security_id, held) in enumerate(holdings.filter(held__gt=0)):
        change = Decimal(int(Fraction(held) / plan.ratio)) - held
        place = {"security_id": security_id, "date": action.date, **Pool(*pool)._asdict()}
        Pledge.objects.create(reference=f"action {action} {number}", quantity=change, **place)
