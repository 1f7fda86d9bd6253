from decimal import Decimal

import pytest

from clearing.rules.money import from_kernel, to_cents


@pytest.mark.parametrize(
    ("amount", "cents"), [("0.005", "0.01"), ("-0.005", "-0.01"), ("2.345", "2.35"), ("-0.004", "0.00")]
)
def test_cash_is_rounded_half_away_from_zero(amount, cents):
    assert str(to_cents(Decimal(amount))) == cents


def test_binary_noise_does_not_decide_a_half_cent():
    assert from_kernel(1.005) == Decimal("1.01")  # The nearest float is 1.00499999999999989.


@pytest.mark.parametrize("amount", [float("nan"), float("inf")])
def test_a_kernel_result_that_is_no_number_never_becomes_money(amount):
    with pytest.raises(ArithmeticError):
        from_kernel(amount)
