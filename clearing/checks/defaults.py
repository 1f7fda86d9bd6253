"""The guarantees of default management. Each check yields what it finds wrong."""

from collections.abc import Iterator

from django.db.models import F, Sum

from clearing.checks.house import found
from clearing.core.queries import parameters
from clearing.default_fund.models import Stake, UseShare


def losses_are_allocated_exactly() -> Iterator[str]:
    beyond = """
        SELECT case_id, segment_id FROM (
            SELECT case_id, segment_id, loss FROM defaults_netbalance
            UNION ALL SELECT case_id, segment_id, -amount FROM defaults_allocation WHERE amount > 0
        ) parts JOIN defaults_case c ON c.id = case_id GROUP BY 1, 2, status
        HAVING sum(loss) < 0 OR (status = 'closed' AND sum(loss) <> 0) ORDER BY 1, 2"""
    yield from found(beyond, "the allocations of case {} in {} are not its loss")
    unposted = """
        SELECT segment, sum(amount) FROM (
            SELECT segment, amount FROM ledger_posting WHERE book = 'default_losses'
            UNION ALL SELECT segment_id, loss FROM defaults_netbalance
            UNION ALL SELECT segment_id, -amount FROM defaults_allocation WHERE amount > 0 AND layer <> 'fund'
            UNION ALL SELECT segment_id, -amount FROM default_fund_use
                JOIN default_fund_defaultperiod p ON p.id = period_id
        ) parts GROUP BY 1 HAVING sum(amount) <> 0 ORDER BY 1"""
    yield from found(unposted, "the ledger's default losses in {} are out by {}")
    overpaid = """SELECT DISTINCT case_id, layer FROM defaults_allocation GROUP BY case_id, segment_id, layer, member_id
                  HAVING sum(amount) < 0 ORDER BY 1, 2"""
    yield from found(overpaid, "case {} has repaid more of the {} layer than it took")


def clients_cover_only_themselves() -> Iterator[str]:
    misused = """
        SELECT DISTINCT a.code FROM defaults_poolchange p JOIN members_account a ON a.id = account_id
        WHERE what = 'Used in the waterfall' AND a.type <> 'proprietary' ORDER BY 1"""
    yield from found(misused, "the collateral of {} was used for another's loss")
    misplaced = """
        SELECT DISTINCT code FROM (
            SELECT account_id, member_id, currency AS asset, amount FROM ledger_posting WHERE book = 'margin'
            UNION ALL SELECT account_id, member_id, security_id::text, quantity FROM collateral_pledge
        ) held JOIN members_account a ON a.id = account_id WHERE NOT EXISTS (
            SELECT FROM members_tenure t
            WHERE t.account_id = a.id AND clearing_member_id = held.member_id AND until IS NULL
        ) GROUP BY code, member_id, asset HAVING sum(amount) <> 0 ORDER BY 1"""
    yield from found(misplaced, "collateral of {} is with a member that does not clear it")


def fund_is_used_within_its_caps() -> Iterator[str]:
    uneven = """SELECT u.id FROM default_fund_use u LEFT JOIN default_fund_useshare s ON use_id = u.id
                GROUP BY u.id HAVING coalesce(sum(s.amount), 0) <> u.amount ORDER BY 1"""
    yield from found(uneven, "the shares of use {} do not add up to it")
    for stake in Stake.objects.select_related("period", "member").order_by("pk"):
        shares = UseShare.objects.filter(use__period=stake.period, member=stake.member)
        cap = parameters(stake.period.declared_on, stake.period.segment_id)["replenishment_cap"]
        if shares.aggregate(total=Sum(F("amount") + F("assessed"), default=0))["total"] > stake.contribution * (
            1 + cap
        ):
            yield f"the defaults from {stake.period.declared_on} have taken more of {stake.member} than its cap"
