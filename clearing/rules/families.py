"""One small definition per contract family."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class Definition:
    shape: Shape
    segment: SegmentCode = SegmentCode.DERIVATIVES
    settlements: tuple[Settlement, ...] = (Settlement.CASH,)
    styles: tuple[Style, ...] = ()
    on_future: bool = False
    """Valued on its future's price rather than on the underlying's."""


_SECURITY = Definition(Shape.SECURITY, SegmentCode.EQUITY, (Settlement.PHYSICAL,))

FAMILIES: dict[str, Definition] = {
    Family.INDEX_FUTURE: Definition(Shape.FUTURE),
    Family.INDEX_OPTION: Definition(Shape.OPTION, styles=(Style.EUROPEAN,), on_future=True),
    Family.STOCK_FUTURE: Definition(Shape.FUTURE, settlements=tuple(Settlement)),
    Family.STOCK_OPTION: Definition(Shape.OPTION, settlements=tuple(Settlement), styles=tuple(Style)),
    Family.DIVIDEND_FUTURE: Definition(Shape.FUTURE),
    Family.BOND_FUTURE: Definition(Shape.FUTURE, settlements=(Settlement.PHYSICAL,)),
    Family.FX_ROLLING: Definition(Shape.ROLLING),
    Family.STOCK_ROLLING: Definition(Shape.ROLLING),
    Family.CRYPTO_FUTURE: Definition(Shape.FUTURE, SegmentCode.DIGITAL_ASSETS),
    Family.SHARE: _SECURITY,
    Family.RIGHT: _SECURITY,
    Family.WARRANT: _SECURITY,
    Family.CERTIFICATE: _SECURITY,
    Family.ETF: _SECURITY,
}


def families_of(*shapes: Shape) -> list[str]:
    return [str(family) for family, definition in FAMILIES.items() if definition.shape in shapes]


FUTURES = families_of(Shape.FUTURE)
OPTIONS = families_of(Shape.OPTION)
CLEARED = FUTURES + OPTIONS
"""Other families can be listed and priced, but a trade in one is refused: the close cannot settle it."""


def terms_fault(*, family: str, settlement: str, style: str | None, given: set[str]) -> tuple[str, str] | None:
    """The term that does not fit the family, and why. `given` names the optional terms that have a value."""
    definition, name = FAMILIES[family], f"a contract of the {family} family"
    needs = {Shape.FUTURE: ["expiry"], Shape.OPTION: ["expiry", "right", "strike", "style"]}.get(
        definition.shape, []
    ) + (["future"] if definition.on_future else [])
    for term in ("expiry", "right", "strike", "style", "future"):
        if term in needs and term not in given:
            return term, f"{name} needs one"
        if term in given and term not in needs:
            return term, f"{name} has none"
    if settlement not in definition.settlements:
        return "settlement", f"{name} has {definition.settlements[0]} settlement"
    if style and style not in definition.styles:
        return "style", f"{name} is {definition.styles[0]}"
    return None
