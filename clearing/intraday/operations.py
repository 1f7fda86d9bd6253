"""Re-margining what the day has touched, checking risk limits, and calling for more."""

from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Count, Max, Q, Sum

from clearing.collateral.queries import cash_held
from clearing.core import sql
from clearing.core.models import AuditEvent, ClearingDay
from clearing.core.queries import business_date, last_closed_day, parameters, require_no_close_running
from clearing.formats.documents import show, show_money
from clearing.intraday.models import LimitCheck, LiveMargin, Round
from clearing.intraday.valuing import Market, live_margins
from clearing.ledger.models import Book, Posting
from clearing.members.capital import equity_reports
from clearing.members.models import Account, Member, Tenure
from clearing.members.sanctions import defaulters
from clearing.refusals import Refusal
from clearing.risk.models import AccountMargin, ClassMargin, EquityMargin, MarginParameters
from clearing.risk.pledges import value_pledges
from clearing.risk.scenarios import euro_rates
from clearing.rules.calendar import MADRID
from clearing.rules.collateral import EURO, Purpose
from clearing.rules.margin import IntervalType
from clearing.rules.money import ZERO, to_cents
from clearing.settlement.queries import with_outstanding
from clearing.trades.models import Amendment, TradeList
from clearing.treasury.capital import fund_values
from clearing.treasury.movements import call_deposit


def in_session(now: datetime) -> bool:
    """While cash can still move today. After that, the close calls for what is lacking."""
    local, day = now.astimezone(MADRID), business_date(now)
    return local.date() == day and parameters(day)["payment_hour"] <= local.hour < parameters(day)["movement_hour"]


def watch(*, now: datetime, actor: str) -> None:
    """For the schedule. Every change leaves an audit event, so a quiet round costs one look at that."""
    if last_closed_day() and in_session(now) and not ClearingDay.objects.filter(closed_at=None).exists():
        seen = Round.objects.filter(date=business_date(now)).values_list("last_event", flat=True).first()
        if seen != AuditEvent.objects.aggregate(last=Max("pk"))["last"]:
            remargin(now=now, actor=actor)


@transaction.atomic
def remargin(*, now: datetime, actor: str) -> int:
    """Return how many accounts were touched. The books are locked only to raise a call."""
    sql.execute("SELECT pg_advisory_xact_lock(hashtext('lonja.intraday'))")
    require_no_close_running()
    if (last := last_closed_day()) is None:
        raise Refusal("day_not_closed", "Margin during the day starts from a close, and there has been none.")
    day = business_date(now)
    state = Round.objects.filter(date=day).first() or Round(date=day)
    state.at, state.last_event = now, AuditEvent.objects.aggregate(last=Max("pk", default=0))["last"]
    market, entries = Market(day=day, last=last), _entries(day)
    moves = {str(pk): str(move) for pk, move in market.moves.items()}
    moved = {int(pk) for pk in moves if moves[pk] != state.moves.get(pk)}
    moved |= market.adjusted
    touched = {int(pk) for pk in entries if entries[pk] != state.entries.get(pk)} | _holders(market, moved)
    LiveMargin.objects.filter(Q(date__lt=day) | Q(account__in=touched)).delete()
    if touched:
        LiveMargin.objects.bulk_create(
            live_margins(market, list(Account.objects.filter(pk__in=touched))), batch_size=2000
        )
    state.moves, state.entries, state.alerts = moves, entries, _alerts(market)
    state.save()
    _check_limits(state, last, now, actor)
    return len(touched)


def _entries(day: date) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for model, entries in ((TradeList, Sum("legs")), (Amendment, Count("date"))):
        for own, sweeps_to, count in (
            model.objects.filter(date=day).values_list("account", "account__sweeps_to").annotate(entries)
        ):
            counts[str(sweeps_to or own)] += count
    return counts


def _holders(market: Market, moved: set[int]) -> set[int]:
    if not moved:
        return set()
    baskets = {pk for pk, parts in market.closes.quotes.baskets.items() if any(share.pk in moved for share, _ in parts)}
    classes = ClassMargin.objects.filter(date=market.last, underlying__in=moved | baskets)
    securities = EquityMargin.objects.filter(date=market.last, contract__underlying__in=moved)
    today = LiveMargin.objects.filter(date=market.day).values_list("account", "underlyings")
    held = {pk for rows in (classes, securities) for pk in rows.values_list("account", flat=True)}
    return held | {pk for pk, underlyings in today if moved.intersection(underlyings)}


def _alerts(market: Market) -> dict[str, str]:
    alerts, level = {}, parameters(market.day)["price_alert"]
    for terms in (
        MarginParameters.objects.in_force(market.last).filter(underlying__in=market.moves).select_related("underlying")
    ):
        pk, percent = terms.underlying_id, 100 * (market.moves[terms.underlying_id] - 1)
        interval = (
            terms.interval if terms.interval_type == IntervalType.PERCENT else 100 * terms.interval / market.bases[pk]
        )
        if (part := round(100 * abs(percent) / interval, 6)) > level:
            alerts[str(pk)] = f"{terms.underlying} has moved {show(to_cents(percent))}%, {part:.0f}% of its interval"
    return alerts


def _covers(day: date) -> dict[tuple[int, str], Decimal]:
    covers: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for (pool, currency), cash in cash_held(day, Q(book=Book.MARGIN)).items():
        covers[pool.account_id or 0, currency] += cash
    for held in value_pledges(day, Q(purpose=Purpose.MARGIN)):
        covers[held.account_id or 0, held.currency] += held.value
    for account_id, currency, called in (
        Posting.objects.filter(book=Book.CALLED, date__lte=day)
        .values_list("account", "currency")
        .annotate(Sum("amount"))
    ):
        covers[account_id, currency] += called
    return covers


def _check_limits(state: Round, last: date, now: datetime, actor: str) -> None:
    day, rows = state.date, list(LiveMargin.objects.filter(date=state.date).select_related("account"))
    covers, rates, alerted = _covers(day), euro_rates(day), {int(pk) for pk in state.alerts}
    clearers = dict(Tenure.objects.on(day).values_list("account", "clearing_member"))
    at_close = (
        {(m.account_id, m.currency): m.initial_margin for m in AccountMargin.objects.filter(date=last)} if rows else {}
    )
    lacking: dict[int, list[tuple[Decimal, LiveMargin]]] = defaultdict(list)
    for row in (row for row in rows if row.account_id in clearers):
        key = row.account_id, row.currency
        # What could not be valued must not lower the margin.
        row.cover, row.margin = covers[key], max(row.margin, at_close.get(key, ZERO) if row.left_out else ZERO)
        lacking[clearers[row.account_id]].append(
            (to_cents(max(row.margin + row.loss - row.cover, ZERO) / rates[row.currency]), row)
        )
    LiveMargin.objects.bulk_update(rows, ["cover", "margin"], batch_size=2000)
    reports, settings = equity_reports(day), parameters(day)
    funds = {
        purpose: _by_member(fund_values(day, purpose)) for purpose in (Purpose.INDIVIDUAL_FUND, Purpose.EXTRAORDINARY)
    }
    unpaid = (
        with_outstanding()
        .filter(movement__called_for__gt="")
        .exclude(outstanding=0)
        .values_list("member", "reference", "outstanding")
    )
    called, checks = _by_member({(pk, reference): -left for pk, reference, left in unpaid}), []
    for member in Member.objects.filter(pk__in=lacking).order_by("code"):
        pk, accounts = member.pk, lacking[member.pk]
        check = LimitCheck(date=day, member=member, risk=sum(lack for lack, _ in accounts), called=called[pk])
        check.equity_part = (
            to_cents(max(reports[pk].equity, ZERO) * settings["risk_limit"] / 100) if pk in reports else ZERO
        )
        check.funds = sum((values[pk] for values in funds.values()), ZERO)
        over = check.risk - check.equity_part - check.funds
        moved = (
            sum((lack for lack, row in accounts if alerted.intersection(row.underlyings)), ZERO)
            - funds[Purpose.EXTRAORDINARY][pk]
        )
        if (amount := max(over, moved) - check.called) > 0 and in_session(now) and pk not in defaulters():
            held = {str(each) for _, row in accounts for each in row.underlyings}
            why = "; ".join(text for each, text in state.alerts.items() if each in held) if moved > over else ""
            reason = (
                why
                or f"Risk of {show_money(check.risk, EURO)} is over the limit of {show_money(check.risk - over, EURO)}"
            )
            segment, due = (
                max(accounts, key=lambda pair: pair[0])[1].account.segment_id,
                now + timedelta(minutes=int(settings["extraordinary_minutes"])),
            )
            place = [Purpose.EXTRAORDINARY.value, segment]
            call_deposit(member=member, place=place, amount=amount, due_at=due, reason=reason, now=now, actor=actor)
            check.called += amount
        checks.append(check)
    LimitCheck.objects.filter(date=day).delete()
    LimitCheck.objects.bulk_create(checks)


def _by_member(values: dict[tuple[int, str], Decimal]) -> dict[int, Decimal]:
    totals: dict[int, Decimal] = defaultdict(Decimal)
    for (member_id, _), value in values.items():
        totals[member_id] += value
    return totals
