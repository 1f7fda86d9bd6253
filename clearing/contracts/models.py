import re
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import models
from django.db.models import Q

from clearing.core import fields, guards
from clearing.core.models import Dated, Segment
from clearing.rules.collateral import SecurityKind
from clearing.rules.families import OPTIONS, Family, Fixing, Right, Settlement, Style
from clearing.rules.terms import Term


class Underlying(models.Model):
    """What contracts are written on. Each underlying is one margin class."""

    code = fields.code(unique=True)
    currency = fields.currency()

    class Meta:
        constraints = [fields.unique_code("underlying_code_any_case")]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return self.code

    @property
    def pair(self) -> tuple[str, str] | None:
        """The base and quoted currencies, where the code is one such as EURUSD or EUR/USD."""
        named = re.fullmatch(rf"([A-Z]{{3}})[\W_]?({self.currency})", self.code.upper())
        return (named[1], named[2]) if named and named[1] != named[2] else None


class Contract(models.Model):
    code = fields.code(unique=True)
    family = fields.term(Family)
    segment = models.ForeignKey(Segment, models.PROTECT)
    underlying = models.ForeignKey(Underlying, models.PROTECT)
    """As listed. A merger or spin-off changes it, in `Terms`."""
    settlement = fields.term(Settlement)
    expiry = models.DateField(null=True)
    right = fields.term(Right, null=True)
    style = fields.term(Style, null=True)
    future = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    isin = models.CharField(max_length=12, null=True)
    fixing = fields.term(Fixing, null=True)
    trading_unit = fields.number(default=1)
    """The part of a contract that quantities count in."""

    today: "Terms"
    """Set on the contracts that `market.quotes.as_on` returns."""

    class Meta:
        constraints = [
            fields.unique_code("contract_code_any_case"),
            fields.check("contract_family_known", fields.among("family", Family)),
            fields.check(
                "only_options_have_right_and_style",
                fields.among("family", OPTIONS) & Q(right__isnull=False, style__isnull=False, expiry__isnull=False)
                | ~fields.among("family", OPTIONS) & Q(right=None, style=None),
            ),
        ]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return self.code

    @property
    def size(self) -> Decimal:
        """What one unit of quantity stands for."""
        return self.today.multiplier * self.trading_unit

    @property
    def ends_early(self) -> bool:
        return hasattr(self, "termination")

    @property
    def ends_on(self) -> date | None:
        return self.termination.date if self.ends_early else self.expiry


class Termination(models.Model):
    """A contract ends before its expiry, in cash: at `price`, or without one at the day's settlement price."""

    contract = models.OneToOneField(Contract, models.PROTECT, related_name="termination")
    date = models.DateField()
    price = fields.number(null=True)
    working = models.JSONField(default=list)

    class Meta:
        triggers = guards.frozen_once_closed(inputs=True)


class RegisteredPrice(models.Model):
    """What a future carried into `date` is marked from, where that is not its last settlement price."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    date = models.DateField()
    price = fields.number()

    class Meta:
        constraints = [fields.unique("registered_price_once", "date", "contract")]
        triggers = guards.frozen_once_closed(inputs=True)


class Ratio(models.Model):
    """From `date`, a price of the share compares with K times an earlier one. K is kept exact."""

    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    successor = models.ForeignKey(Underlying, models.PROTECT, null=True, related_name="+")
    date = models.DateField()
    numerator = models.DecimalField(max_digits=80, decimal_places=0)
    denominator = models.DecimalField(max_digits=80, decimal_places=0)

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]

    @property
    def fraction(self) -> Fraction:
        return Fraction(int(self.numerator), int(self.denominator))


class Component(Dated):
    """How many of a share a basket holds, after a spin-off."""

    KEY = ("basket", "underlying")

    basket = models.ForeignKey(Underlying, models.PROTECT, related_name="components")
    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    shares = fields.number()

    class Meta:
        constraints = [fields.unique("component_once", "basket", "underlying", "date")]
        triggers = guards.frozen_once_closed(inputs=True)


class Terms(Dated):
    """The terms that an adjustment can change."""

    KEY = ("contract",)

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="terms")
    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    multiplier = fields.number()
    strike = fields.number(null=True)

    class Meta:
        constraints = [
            fields.unique("terms_once", "contract", "date"),
            fields.check("terms_above_zero", Q(multiplier__gt=0) & (Q(strike=None) | Q(strike__gt=0))),
        ]
        triggers = guards.frozen_once_closed(inputs=True)


class Price(models.Model):
    """A closing price as it was loaded, of a contract or an underlying. Volatility is in percent."""

    pk = models.CompositePrimaryKey("date", "code")
    date = models.DateField()
    code = fields.code()
    price = fields.number(null=True)
    volatility = fields.number(null=True)

    class Meta:
        constraints = [
            fields.check("price_or_volatility", Q(price__isnull=False) | Q(volatility__isnull=False)),
            fields.check("price_not_negative", Q(price__gte=0)),
            fields.check("volatility_above_zero", Q(volatility__gt=0)),
        ]
        triggers = guards.frozen_once_closed(inputs=True)


class Source(Term):
    LOADED = "loaded"
    PRICE_COMPUTED = "price_computed"
    VOLATILITY_IMPLIED = "volatility_implied"
    UNDERLYING = "underlying", "The underlying's close"
    CARRIED = "carried", "Carried through a suspension"
    FINAL = "final", "Final price"


class Mark(models.Model):
    """What the close took a held or traded contract to be on one day."""

    pk = models.CompositePrimaryKey("date", "contract")
    date = models.DateField()
    contract = fields.bulk_key(Contract)
    currency = fields.currency()
    multiplier = fields.number()
    price = fields.number()
    volatility = fields.number(null=True)
    delta = fields.number()
    source = fields.term(Source)
    previous_price = fields.number(null=True)
    """What positions carried in are marked from."""
    rate = fields.number()
    """Units of the price's currency to one of `currency`."""
    volume = models.BigIntegerField(db_default=0)
    open_interest = models.BigIntegerField(db_default=0)

    class Meta:
        triggers = [*guards.frozen_once_closed(), guards.references(contract_id="contracts_contract")]


class Rate(Dated):
    """A continuous interest rate, in percent."""

    KEY = ("currency",)

    currency = fields.currency()
    rate = fields.number()

    class Meta:
        constraints = [fields.unique("rate_once", "currency", "date")]
        triggers = guards.frozen_once_closed(inputs=True)


class Dividend(models.Model):
    underlying = models.ForeignKey(Underlying, models.PROTECT)
    ex_date = models.DateField()
    amount = fields.number()
    confirmed = models.BooleanField(default=True)

    class Meta:
        constraints = [fields.unique("dividend_once", "underlying", "ex_date")]


class Security(models.Model):
    """A bond or share that may serve as collateral. Its price is loaded under its code."""

    code = fields.code(unique=True)
    isin = models.CharField(max_length=12, unique=True)
    name = models.CharField(max_length=200)
    kind = fields.term(SecurityKind)
    currency = fields.currency()
    maturity = models.DateField(null=True)
    underlying = models.ForeignKey(Underlying, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            fields.unique_code("security_code_any_case"),
            fields.check(
                "bonds_mature_and_shares_have_an_underlying",
                Q(kind=SecurityKind.BOND.value, maturity__isnull=False, underlying=None)
                | Q(kind=SecurityKind.SHARE.value, maturity=None, underlying__isnull=False),
            ),
        ]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return self.code
