"""The two kernels against their peers, each on one core."""

from collections import defaultdict

import numpy as np
import QuantLib as ql
from marginism import model as span
from marginism.algorithm import ResolvedPosition, compute_commodity

from clearing.kernels import pricing, scanning
from clearing.rules.margin import SCENARIOS
from tests.benchmarks.book import EXPIRIES, FIRST_DAY, Book
from tests.benchmarks.measuring import shown, typical

RATE, STEPS, OPTIONS = 0.0235, 50, 1000
MOVES, SHIFTS = (np.array(column) for column in zip(*SCENARIOS, strict=True))


def faster(work, taken, peer, its):
    return work, shown(taken), f"{peer}: {shown(its)}", f"{its / taken:.0f} times faster"


def american(book):
    series = book.contracts.filter(style="american").sample(OPTIONS, seed=1)
    days, signs = (
        np.array([(expiry - FIRST_DAY).days for expiry in series["expiry"]]),
        np.where(series["right"] == "call", 1.0, -1.0),
    )
    prices = np.outer(book.spots[series["number"]], 1 + 0.15 * MOVES / 5)
    volatilities = np.outer(series["volatility"] / 100, 1 + 0.25 * SHIFTS)
    none = np.zeros(OPTIONS, np.int64)
    terms = (none + pricing.BINOMIAL, signs, series["strike"].to_numpy().copy(), days, np.full(OPTIONS, RATE))
    options = pricing.Options(*terms, none, none, none[:0], np.zeros(0), STEPS)

    today = ql.Settings.instance().evaluationDate = ql.Date.from_date(FIRST_DAY)
    spot, volatility, basis = ql.SimpleQuote(1), ql.SimpleQuote(0.2), ql.Actual360()
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(spot),
        ql.YieldTermStructureHandle(ql.FlatForward(today, RATE, basis)),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), ql.QuoteHandle(volatility), basis)
        ),
    )
    engine, theirs = ql.BinomialVanillaEngine(process, "crr", STEPS), np.zeros(prices.shape)

    def quantlib():
        for n in range(OPTIONS):
            payoff = ql.PlainVanillaPayoff(int(signs[n]), options.strike[n])
            option = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + int(days[n])))
            option.setPricingEngine(engine)
            for s in range(len(SCENARIOS)):
                spot.setValue(prices[n, s])
                volatility.setValue(volatilities[n, s])
                theirs[n, s] = option.NPV()

    its, ours = typical(quantlib, 3), typical(lambda: pricing.value_options(options, prices, volatilities), 21)
    # Its tree is not quite the same one, but both must have done the same work.
    assert np.abs(pricing.value_options(options, prices, volatilities)[0] - theirs).max() < 0.05
    return faster(f"{OPTIONS:,} American options in 22 scenarios, 50 steps", ours, "QuantLib", its)


def portfolios(book):
    dice, contracts = np.random.default_rng(1), book.contracts.sort("number", "expiry")
    count, classes = len(contracts), contracts["number"].to_numpy()
    expiries = np.unique(classes * 10 + [EXPIRIES.index(day) for day in contracts["expiry"]], return_inverse=True)[1]
    values, deltas = dice.normal(size=(2, 1, count, len(SCENARIOS)))
    each = np.ones(len(book.underlyings))
    market = scanning.Market(
        *(np.arange(count), np.ones(count), classes.copy(), expiries, deltas[0, :, 0].copy(), values, deltas),
        *(np.ones(expiries.max() + 1), np.arange(len(each)), each, each, each, each * np.inf, np.zeros(1), np.zeros(1)),
        *(np.zeros((0, 2), np.int64), np.zeros((0, 2)), np.zeros(0)),
    )
    # As the close reads them, and as the peer is given them: account by account, and class by class.
    accounts, held = np.divmod(np.unique(book.slot_account * count + book.slot_contract), count)
    quantities = dice.integers(-50, 50, len(held)).astype(float)

    days = [str(day) for day in EXPIRIES]
    legs = [
        [span.SpreadLeg("", near, "A", 1), span.SpreadLeg("", far, "B", 1)]
        for n, far in enumerate(days)
        for near in days[:n]
    ]
    commodity = span.CombinedCommodity(
        "", spreads=[span.CalendarSpread(n, "F", 1, pair) for n, pair in enumerate(legs)]
    )
    series = [
        span.OptionContract(
            "", 0, "OOP", n, str(day), 1, 1, 1, 1, span.RiskArray((-values[0, n, :16]).tolist(), deltas[0, n, 0].item())
        )
        for n, day in enumerate(contracts["expiry"])
    ]
    grouped = defaultdict(list)
    for account, n, quantity in zip(accounts.tolist(), held.tolist(), quantities.tolist(), strict=True):
        grouped[account, classes[n]].append(ResolvedPosition(series[n], quantity))

    def marginism():
        for positions in grouped.values():
            compute_commodity(commodity, positions)

    its, ours = typical(marginism, 3), typical(lambda: scanning.scan(market, accounts, held, quantities), 11)
    return faster(f"Portfolio margin of {len(held):,} positions, 22 scenarios", ours, "marginism, 16 scenarios", its)


def run(folder):
    book = Book()
    yield american(book)
    yield portfolios(book)
