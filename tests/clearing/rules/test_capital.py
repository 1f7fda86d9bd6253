from datetime import date
from decimal import Decimal

import pytest

from clearing.rules.capital import capital_status, minimum_equity
from clearing.rules.collateral import bond_haircut, collateral_value, share_haircut, spare_euro_cash
from clearing.rules.identifiers import identifier_fault
from clearing.rules.parameters import SETTINGS

DEFAULTS = {name: Decimal(setting.default) for name, setting in SETTINGS.items()}


@pytest.mark.parametrize(
    ("member_type", "segment", "cleared", "millions"),
    [
        *(
            ("gcm", "equity", n, m)
            for n, m in ((0, 25), (4, 25), (5, 30), (8, 30), (9, 35), (16, 40), (17, 45), (40, 45))
        ),
        ("gcm", "derivatives", 17, 25),
        ("gcm", "digital_assets", 17, 25),
        ("icm", "equity", 0, "3.5"),
        ("special_icm", "equity", 9, "3.5"),
        ("proprietary_ncm", "derivatives", 0, "0.05"),
        ("ordinary_proprietary_ncm", "digital_assets", 0, "0.05"),
        *((kind, "equity", 0, 0) for kind in ("ncm", "ordinary_ncm", "direct_client")),
    ],
)
def test_minimum_equity(member_type, segment, cleared, millions):
    found = minimum_equity(member_type=member_type, segment=segment, cleared=cleared, settings=DEFAULTS)
    assert found == Decimal(millions) * 10**6


@pytest.mark.parametrize(
    ("equity", "fund", "status"),
    [
        ("3500000", 0, "ok"),
        ("3499999.99", 0, "guarantee_due"),
        ("3000000", "499999.99", "guarantee_due"),
        ("3000000", 500_000, "covered"),
        ("700000", 2_800_000, "covered"),
        ("699999.99", 9_000_000, "breach"),
    ],
)
def test_capital_status_at_each_edge(equity, fund, status):
    figures = {"required": Decimal(3_500_000), "floor": Decimal(700_000), "individual_fund": Decimal(fund)}
    assert capital_status(equity=Decimal(equity), **figures) == status


def test_each_bond_band_includes_its_upper_bound():
    years = (0.5, 1.5, 3, 5, 7, 9, 11, 15, 20, 25, 30)
    haircuts = (0.75, 1.5, 3, 4.25, 5.25, 6.25, 7.5, 8.5, 9, 11, 13.5, 14.5)
    for day, expected in ((15, haircuts[:-1]), (16, haircuts[1:])):
        maturities = [date(2026 + int(left), 7 if left % 1 else 1, day) for left in years]
        assert tuple(bond_haircut(day=date(2026, 1, 15), maturity=m, settings=DEFAULTS) for m in maturities) == expected


def test_a_share_takes_the_larger_of_25_percent_and_its_interval():
    assert [share_haircut(interval_percent=Decimal(i), settings=DEFAULTS) for i in (10, 40, 130)] == [25, 40, 100]


def test_collateral_values():
    assert collateral_value(kind="bond", quantity=Decimal(10**6), price=Decimal("98.5"), haircut=Decimal(3)) == 955_450
    assert (
        str(collateral_value(kind="share", quantity=Decimal(3), price=Decimal("10.01"), haircut=Decimal(25))) == "22.52"
    )


@pytest.mark.parametrize(
    ("cash", "securities", "spare"), [(400, 700, "100"), (100, 700, "0"), (50, 0, "50"), (100, 100, "57.14")]
)
def test_spare_euro_cash_keeps_thirty_percent(cash, securities, spare):
    assert spare_euro_cash(cash=Decimal(cash), securities=Decimal(securities), settings=DEFAULTS) == Decimal(spare)


@pytest.mark.parametrize(
    ("kind", "good", "bad"),
    [
        ("LEI", "000000sample00000167", "000000SAMPLE00000176"),
        ("BIC", "SMPL ES 10", "SMPL1210"),
        ("IBAN", "GB46 SMPL 0000 0000 0000 09", "GB46SMPL00000000000090"),
    ],
)
def test_identifiers_are_checked(kind, good, bad):
    assert identifier_fault(kind, good) is None
    assert kind in identifier_fault(kind, bad)
