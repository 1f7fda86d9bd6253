"""One small definition per contract family. The close reads these, and has no branch on a family's name."""

from dataclasses import dataclass

from clearing.rules.expiries import Cycle, ExpiryRule
from clearing.rules.membership import SegmentCode
from clearing.rules.terms import Term


class Family(Term):
    INDEX_FUTURE = "index_future"
    INDEX_OPTION = "index_option"
    STOCK_FUTURE = "stock_future"
    STOCK_OPTION = "stock_option"
    DIVIDEND_FUTURE = "dividend_future"
    BOND_FUTURE = "bond_future"
    FX_ROLLING = "fx_rolling", "FX rolling"
    STOCK_ROLLING = "stock_rolling"
    CRYPTO_FUTURE = "crypto_future"
    SHARE = "share"
    RIGHT = "right"
    WARRANT = "warrant"
    CERTIFICATE = "certificate"
    ETF = "etf", "ETF"


class Right(Term):
    CALL = "call"
    PUT = "put"


class Style(Term):
    AMERICAN = "american"
    EUROPEAN = "european"


class Settlement(Term):
    CASH = "cash"
    PHYSICAL = "physical"


class Shape(Term):
    FUTURE = "future"
    OPTION = "option"
    ROLLING = "rolling"
    SECURITY = "security"


class Final(Term):
    """Where a contract's last price comes from."""

    AVERAGE = "average", "Mean of the index"
    CLOSE = "close", "The underlying's close"
    DIVIDENDS = "dividends", "Sum of the dividends"
    CHEAPEST_BOND = "cheapest_bond", "Cheapest bond to deliver"
    INTRINSIC = "intrinsic", "Intrinsic value"
    LOADED = "loaded", "Given in the prices"
    OVERRIDE = "override", "Set by the house"
    FAIR_VALUE = "fair_value", "Early, at fair value"


class Fixing(Term):
    """The two ways in which an index contract can be listed to settle."""

    AVERAGE = "average"
    CLOSE = "close"


@dataclass(frozen=True)
class Window:
    """The minutes of an index that a final price is the mean of."""

    hour: int
    minute: int
    minutes: int
    zone: str
    places: int


@dataclass(frozen=True)
class Definition:
    shape: Shape
    segment: SegmentCode = SegmentCode.DERIVATIVES
    settlements: tuple[Settlement, ...] = (Settlement.CASH,)
    styles: tuple[Style, ...] = ()
    on_future: bool = False
    """Valued on its future's price rather than on the underlying's."""
    expires: ExpiryRule = ExpiryRule.THIRD_FRIDAY
    cycles: tuple[Cycle, ...] = (Cycle.MONTHLY,)
    sizes: tuple[int, ...] = ()
    """The standard multipliers, where the rule book fixes them."""
    final: Final = Final.CLOSE
    window: Window | None = None
    last_trading_lag: int = 0
    """Business days from its last trading day to its expiry."""
    trades_until_window_ends: bool = False
    on_share: bool = False
    """Corporate actions adjust it."""
    holds_dividends: bool = False
    """Its price is net of the dividends to come, which an adjustment must not scale."""
    paired: bool = False
    """Every position is between a requesting party and a liquidity provider."""
    on_currency: bool = False
    """Quoted in a currency and settled in euros; margined by historical simulation."""


_EITHER = tuple(Settlement)
_ANY_DAY = tuple(Cycle)
_SECURITY = Definition(Shape.SECURITY, SegmentCode.EQUITY, (Settlement.PHYSICAL,), cycles=())

FAMILIES: dict[str, Definition] = {
    Family.INDEX_FUTURE: Definition(
        Shape.FUTURE, cycles=_ANY_DAY, final=Final.AVERAGE, window=Window(16, 15, 30, "Europe/Madrid", places=1)
    ),
    Family.INDEX_OPTION: Definition(
        Shape.OPTION, styles=(Style.EUROPEAN,), on_future=True, cycles=_ANY_DAY, final=Final.INTRINSIC
    ),
    Family.STOCK_FUTURE: Definition(
        Shape.FUTURE, settlements=_EITHER, cycles=_ANY_DAY, sizes=(100,), on_share=True, holds_dividends=True
    ),
    Family.STOCK_OPTION: Definition(
        Shape.OPTION,
        settlements=_EITHER,
        styles=tuple(Style),
        cycles=_ANY_DAY,
        sizes=(100,),
        final=Final.INTRINSIC,
        on_share=True,
    ),
    Family.DIVIDEND_FUTURE: Definition(Shape.FUTURE, sizes=(1000, 25_000), final=Final.DIVIDENDS, on_share=True),
    Family.BOND_FUTURE: Definition(
        Shape.FUTURE,
        settlements=(Settlement.PHYSICAL,),
        expires=ExpiryRule.TENTH,
        sizes=(1000,),
        final=Final.CHEAPEST_BOND,
        last_trading_lag=2,
    ),
    Family.FX_ROLLING: Definition(Shape.ROLLING, cycles=(), on_currency=True),
    Family.STOCK_ROLLING: Definition(Shape.ROLLING, cycles=(), on_share=True, paired=True),
    Family.CRYPTO_FUTURE: Definition(
        Shape.FUTURE,
        SegmentCode.DIGITAL_ASSETS,
        expires=ExpiryRule.LAST_FRIDAY,
        final=Final.AVERAGE,
        window=Window(15, 0, 60, "UTC", places=2),
        trades_until_window_ends=True,
    ),
    Family.SHARE: _SECURITY,
    Family.RIGHT: _SECURITY,
    Family.WARRANT: _SECURITY,
    Family.CERTIFICATE: _SECURITY,
    Family.ETF: _SECURITY,
}


def families_of(*shapes: Shape) -> list[str]:
    return [str(family) for family, definition in FAMILIES.items() if definition.shape in shapes]


def families_with(trait: str) -> list[str]:
    return [str(family) for family, definition in FAMILIES.items() if getattr(definition, trait)]


FUTURES = families_of(Shape.FUTURE, Shape.ROLLING)
"""Those that settle the change in their price every day."""
OPTIONS = families_of(Shape.OPTION)
PAIRED = families_with("paired")
DERIVATIVES = FUTURES + OPTIONS
SECURITIES = families_of(Shape.SECURITY)
STOCKS = [str(Family.SHARE), str(Family.ETF)]
"""The securities that are their own underlying, with its price, dividends and actions."""


def terms_fault(*, family: str, settlement: str, style: str | None, given: set[str]) -> tuple[str, str] | None:
    """The term that does not fit the family, and why. `given` names the optional terms that have a value."""
    definition, what = FAMILIES[family], f"a contract of the {family} family"
    needs = {Shape.FUTURE: ["expiry"], Shape.OPTION: ["expiry", "right", "strike", "style"]}.get(
        definition.shape, []
    ) + (["future"] if definition.on_future else [])
    may = needs + (["fixing"] if definition.window else []) + (["trading_unit"] if definition.paired else [])
    for term in ("expiry", "right", "strike", "style", "future", "fixing", "trading_unit"):
        if term in needs and term not in given:
            return term, f"{what} needs one"
        if term in given and term not in may:
            return term, f"{what} has none"
    if settlement not in definition.settlements:
        return "settlement", f"{what} has {definition.settlements[0]} settlement"
    if style and style not in definition.styles:
        return "style", f"{what} is {definition.styles[0]}"
    return None
