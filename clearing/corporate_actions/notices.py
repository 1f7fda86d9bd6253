"""An action as one party sees it: its own positions, before and after."""

from dataclasses import dataclass, field

from clearing.corporate_actions.models import Action, ActionStatus, Effect
from clearing.corporate_actions.plan import Plan
from clearing.formats.documents import show
from clearing.members.models import Account
from clearing.members.scope import Scope
from clearing.refusals import Refusal


@dataclass(frozen=True)
class Notice:
    action: Action
    working: list[list[str]] = field(default_factory=list)
    effects: list[Effect] = field(default_factory=list)
    obstacle: str = ""
    """Why an announced action cannot be previewed yet."""


def notice_of(action: Action, scope: Scope) -> Notice:
    accounts = Account.objects.filter(pk__in=scope.accounts(action.date))
    if action.status != ActionStatus.ANNOUNCED:
        stored = Effect.objects.filter(adjustment__action=action, account__in=accounts)
        effects = list(stored.select_related("account", "adjustment__contract", "adjustment__underlying"))
        return Notice(action, action.working, sorted(effects, key=_order))
    try:
        plan = Plan(action)
    except Refusal as refusal:
        return Notice(action, obstacle=refusal.message)
    seen = accounts.in_bulk()
    effects = [effect for effect in plan.effects if effect.account_id in seen]
    for effect in effects:
        effect.account = seen[effect.account_id]
    return Notice(action, [[label, show(figure)] for label, figure in plan.working], sorted(effects, key=_order))


def _order(effect: Effect) -> tuple[str, str]:
    return effect.account.code, effect.adjustment.contract.code
