"""A rolling future's night: its dividend, a provider's leaving, and the deferral on what stays open."""

from decimal import Decimal

from django.db.models import Sum

from clearing.contracts.models import Contract, Dividend, Rate, Source
from clearing.core.queries import calendar, parameters
from clearing.lifecycle.journal import Journal
from clearing.lifecycle.models import Auction
from clearing.market.models import SwapPoints
from clearing.members.models import Account
from clearing.rules.families import FAMILIES
from clearing.rules.flows import FlowKind
from clearing.rules.money import pro_rata
from clearing.trades.models import EndingKind, Pair, Provider


def roll(journal: Journal, contract: Contract, pairs: list[Pair]) -> None:
    ends = journal.marks[contract.pk].source == Source.FINAL
    if not FAMILIES[contract.family].paired:
        if not ends:
            _swap(journal, contract)
        return
    _dividend(journal, contract, pairs)
    if ends:
        for pair in pairs:
            pair.position = 0
        return
    for auction in Auction.objects.filter(date=journal.day, contract=contract).order_by("pk"):
        _hold(journal, contract, auction, pairs)
    _finance(journal, contract, pairs)


def _swap(journal: Journal, contract: Contract) -> None:
    mark, points = journal.marks[contract.pk], SwapPoints.objects.get(date=journal.day, contract=contract).points
    for account_id, (long, short) in journal.held[contract.pk].items():
        figures = {"size": mark.multiplier, "swap_points": points, "euro_rate": mark.rate}
        amount = -(long - short) * mark.multiplier * points / mark.rate
        formula = "−{position} × {size} × {swap_points} / {euro_rate}"
        journal.pay(
            contract, account_id, FlowKind.DEFERRAL, "Rolled over", formula, amount, position=long - short, **figures
        )


def _both(
    journal: Journal,
    contract: Contract,
    pair: Pair,
    kind: FlowKind,
    what: str,
    formula: str,
    amount: Decimal,
    **figures: Decimal | int,
) -> None:
    """`amount` is what the requesting party receives, from its provider."""
    journal.pay(contract, pair.requester_id, kind, what, formula, amount, **figures)
    journal.pay(contract, pair.provider_id, kind, f"{what}, as provider", f"−[{formula}]", -amount, **figures)


def _dividend(journal: Journal, contract: Contract, pairs: list[Pair]) -> None:
    """On the ex-date, for what was carried into it."""
    since = journal.previous or calendar().before(journal.day)
    going_ex = Dividend.objects.filter(
        underlying=contract.underlying, confirmed=True, ex_date__gt=since, ex_date__lte=journal.day
    )
    dividend, settings = going_ex.aggregate(total=Sum("amount", default=0))["total"], parameters(journal.day)
    for pair in pairs if dividend else []:
        share = settings["rolling_dividend_long" if pair.carried > 0 else "rolling_dividend_short"]
        figures = {"position": pair.carried, "size": contract.size, "dividend": dividend, "share": share}
        amount = pair.carried * contract.size * dividend * share / 100
        _both(
            journal,
            contract,
            pair,
            FlowKind.DIVIDEND,
            "Dividend",
            "{position} × {size} × {dividend} × {share}%",
            amount,
            **figures,
        )


def _finance(journal: Journal, contract: Contract, pairs: list[Pair]) -> None:
    rate = Rate.objects.filter(currency=contract.underlying.currency).in_force(journal.day).get().rate
    spreads, close = dict(Provider.objects.values_list("account", "spread")), journal.marks[contract.pk].price
    days = (calendar().after(journal.day) - journal.day).days
    for pair in pairs:
        for what, units, percent in (
            ("Interest", pair.position, rate),
            ("Spread", abs(pair.position), spreads[pair.provider_id]),
        ):
            figures = {"position": units, "size": contract.size, "close": close, "rate": percent, "days": days}
            amount = -units * contract.size * close * percent * days / 36_000
            formula = "−{position} × {size} × {close} × {rate}% × {days} / 360"
            _both(journal, contract, pair, FlowKind.DEFERRAL, what, formula, amount, **figures)


def _hold(journal: Journal, contract: Contract, auction: Auction, pairs: list[Pair]) -> None:
    """The cheapest bids take their share of every pair. What nobody takes closes at the day's price."""
    codes = dict(Account.objects.filter(pk__in=[pair.requester_id for pair in pairs]).values_list("pk", "code"))
    leaving = {
        p.requester_id: p
        for p in sorted(pairs, key=lambda p: codes[p.requester_id])
        if p.provider_id == auction.provider_id
    }
    before = sum(pair.position for pair in leaving.values())
    for bid in auction.bids.filter(premium__lte=auction.most).order_by("premium", "pk"):
        sizes = {requester_id: abs(pair.position) for requester_id, pair in leaving.items()}
        won, taken = min(bid.quantity, sum(sizes.values())), 0
        for requester_id, size in pro_rata(won, sizes).items():
            signed = size if leaving[requester_id].position > 0 else -size
            leaving[requester_id].position -= signed
            _pair(journal, contract, pairs, requester_id, bid.provider_id).position += signed
            taken += signed
        journal.move(contract, bid.provider_id, EndingKind.TAKEN_OVER, -taken)
        for account_id, sign in ((bid.provider_id, 1), (auction.provider_id, -1)):
            figures = {"units": sign * won, "premium": bid.premium}
            journal.pay(
                contract,
                account_id,
                FlowKind.DEFERRAL,
                "Auction",
                "{units} × {premium}",
                sign * won * bid.premium,
                **figures,
            )
    for requester_id, pair in leaving.items():
        journal.move(contract, requester_id, EndingKind.TERMINATED, -pair.position)
        pair.position = 0
    journal.move(contract, auction.provider_id, EndingKind.TERMINATED, before)


def _pair(journal: Journal, contract: Contract, pairs: list[Pair], requester_id: int, provider_id: int) -> Pair:
    found = next((p for p in pairs if (p.requester_id, p.provider_id) == (requester_id, provider_id)), None)
    if found is None:
        found = Pair(
            date=journal.day,
            contract=contract,
            requester_id=requester_id,
            provider_id=provider_id,
            carried=0,
            position=0,
        )
        pairs.append(found)
        journal.new_pairs.append(found)
    return found
