from decimal import Decimal
from itertools import permutations

import pytest
from django.db import transaction

from clearing.loading.operations import File, load_files
from clearing.treasury.matching import match_entry, set_entry_aside, waiting_entries
from clearing.treasury.models import BankEntry
from tests.bank import detail, entry, message
from tests.books import DONE, HOUSE_IBAN, IBAN, MON, THU, TUE, WED, deposit, refused


@pytest.fixture
def owes(house):
    """Monday's payments: G pays 8,900 and I 9,100, each with a call of 9,000. H receives 500."""
    house.load(banks=f"currency,bic,iban\nEUR,SMPLGB20,{HOUSE_IBAN}", collateral=deposit(MON, "H", "H-OWN", 10))
    house.day(MON, "SEP,G-OWN,I-OWN,1,18990", "DEC,H-OWN,G-ISA,1,19000", "DEC,G-ISA,H-OWN,1,19050")
    yield house.payment(MON, "I")
    assert house.faults() == []


def load(*messages):
    return [str(loaded.tally) for loaded in load_files([File("bank.xml", each) for each in messages], **DONE)]


def left(house, member="I"):
    return house.payment(MON, member).outstanding


def waiting():
    return [each.remark for each in waiting_entries()]


def collateral(house, day):
    house.day(day)
    row = next(row for row in house.report("margin", day) if row["account"] == "I-OWN")
    return Decimal(row["collateral"]), Decimal(row["call"])


def test_a_whole_payment_turns_its_call_into_collateral(house, owes):
    assert load(message(entry(9100, owes))) == ["1 matched, 0 waiting for a person, 0 skipped"]
    assert (left(house), collateral(house, TUE)) == (0, (9000, 0))


def test_a_part_payment_lowers_the_debt_and_the_rest_completes_it(house, owes):
    load(message(entry(4550, owes, ref="B1")))
    assert (left(house), collateral(house, TUE)) == (-4550, (0, 0))
    load(message(entry(4550, owes, ref="B2", day=WED)))
    assert (left(house), collateral(house, WED)) == (0, (9000, 0))


def test_a_batch_is_split_even_where_it_nets_credits_and_debits(house, owes):
    house_pays = house.payment(MON, "H")
    load(message(entry(8600, detail(owes, 9100), detail(house_pays, -500)), kind="053"))
    assert (left(house), left(house, "H"), waiting()) == (0, 0, [])


def test_a_batch_that_does_not_add_up_is_left_whole_for_a_person(house, owes):
    load(message(entry(9100, detail(owes, 9100), detail(house.payment(MON, "G"), 9400))))
    assert (left(house), waiting()) == (-9100, ["The 2 parts of this batch do not add up to it."])


def test_a_reversal_reopens_the_payment_without_calling_it_again(house, owes):
    load(message(entry(9100, owes, ref="B1")))
    assert collateral(house, TUE) == (9000, 0)
    load(message(entry(-9100, owes, ref="B1", reversal=True)))
    assert (left(house), collateral(house, WED)) == (-9100, (0, 0))
    load(message(entry(9100, owes, ref="B2", day=THU)))
    assert (left(house), collateral(house, THU)) == (0, (9000, 0))


def test_a_return_is_a_reversal(house, owes):
    load(message(entry(9100, owes), entry(-9100, detail(owes, more="<RtrInf><Rsn><Cd>AM04</Cd></Rsn></RtrInf>"))))
    assert (left(house), waiting()) == (-9100, [])


@pytest.mark.parametrize("refs", [("B1", "B2"), ("", "")], ids=["with the bank's references", "without"])
def test_notifications_and_the_statement_agree_in_any_order_and_however_often(house, owes, refs):
    paid, undone = entry(4000, owes, ref=refs[0]), entry(-1000, owes, ref=refs[1], reversal=True)
    day = [message(paid), message(undone), message(paid, undone, kind="053")]
    for order in permutations(day):
        with transaction.atomic():
            for each in order * 2:
                load(each)
            assert (left(house), waiting()) == (-6100, [])
            transaction.set_rollback(True)


def test_a_statement_with_the_banks_reference_repeats_a_notification_without(house, owes):
    load(message(entry(4000, owes)), message(entry(4000, owes, ref="B1"), kind="053"))
    assert (left(house), waiting()) == (-5100, [])


def test_a_statement_sent_again_under_a_new_message_id_counts_once(house, owes):
    load(*(message(entry(4000, owes), kind="053", identity="DAY-1") for _ in range(2)))
    assert (left(house), waiting()) == (-5100, [])


def test_two_equal_lines_of_one_statement_are_two_payments_though_one_was_notified(house, owes):
    load(message(entry(4000, owes)), message(entry(4000, owes), entry(4000, owes), kind="053"))
    assert (left(house), waiting()) == (-1100, [])


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        ({}, {}, "no bank reference tells them apart"),
        ({"ref": "B1"}, {"ref": "B1", "day": WED}, "used the reference B1 before"),
    ],
)
def test_what_may_be_a_repeat_is_never_guessed_at(house, owes, first, second, reason):
    load(message(entry(4000, owes, **first)), message(entry(4000, owes, **second)))
    assert left(house) == -5100
    assert reason in waiting()[0]


@pytest.mark.parametrize("order", [1, -1])
def test_a_statements_bare_total_and_its_detailed_notification_count_once(house, owes, order):
    details = detail(owes, 9100), detail(house.payment(MON, "G"), 9400)
    load(*[message(entry(18500, ref="B1"), kind="053"), message(entry(18500, *details, ref="B1"))][::order])
    assert (left(house), left(house, "G"), waiting()) == (0, 0, [])


def test_a_payment_is_found_by_its_uetr_or_in_the_text(house, owes):
    by_uetr = entry(100, detail(str(owes.uetr).upper(), tag="UETR"))
    load(message(by_uetr, entry(9000, detail("NOTPROVIDED"), text=f"for {owes.reference.lower()}, thanks")))
    assert left(house) == 0


@pytest.mark.parametrize(
    ("amount", "options", "account", "reason"),
    [
        (Decimal("9100.01"), {}, HOUSE_IBAN, "more than the 9,100.00 EUR outstanding"),
        (Decimal("0.001"), {}, HOUSE_IBAN, "not in whole cents"),
        (-9100, {}, HOUSE_IBAN, "goes the wrong way"),
        (9100, {"reversal": True}, HOUSE_IBAN, "wrong way for a reversal"),
        (-9100, {"reversal": True}, HOUSE_IBAN, "reverses more than the 0.00 EUR paid"),
        (9100, {"currency": "USD"}, HOUSE_IBAN, "It is in USD"),
        (9100, {}, IBAN, "not one of the house's accounts"),
    ],
)
def test_an_entry_that_does_not_fit_waits_with_its_reason(house, owes, amount, options, account, reason):
    load(message(entry(amount, owes, **options), account=account))
    assert left(house) == -9100
    assert reason in waiting()[0]


def test_money_that_really_came_twice_waits(house, owes):
    load(message(entry(9100, owes, ref="B1"), entry(9100, owes, ref="B2")))
    assert (left(house), waiting()) == (0, [f"Payment {owes} is already settled."])


def test_a_pending_entry_counts_only_once_it_is_booked(house, owes):
    assert load(message(entry(9100, owes, status="PDNG", ref="B1"))) == ["0 matched, 0 waiting for a person, 1 skipped"]
    load(message(entry(9100, owes, ref="B1")))
    assert left(house) == 0


@pytest.mark.parametrize(
    ("amount", "ref", "waits"),
    [(9100, "OTHER", 0), (4000, "REF", 0), (4000, "OTHER", 1)],
    ids=["whole", "same reference", "unsure"],
)
def test_the_banks_word_on_what_was_confirmed_by_hand_does_not_count_again(house, owes, amount, ref, waits):
    house.pay(MON, "I", amount=amount)
    load(message(entry(amount, owes, ref=ref)))
    assert (left(house), len(waiting())) == (amount - 9100, waits)


def test_a_person_splits_an_entry_over_payments_and_sets_the_rest_aside(house, owes):
    load(message(entry(20000, text="for both of us")))
    stray = BankEntry.objects.get()
    assert refused(match_entry, entry=stray, payment=house.payment(MON, "H"), **DONE).startswith("more_than_paid")
    for member in "IG":
        match_entry(entry=stray, payment=house.payment(MON, member), **DONE)
    assert (left(house), left(house, "G")) == (0, 0)
    assert set_entry_aside(entry=stray, reason="Sent back", actor="test").facts["Set aside"] == "1,500.00 EUR"
    assert refused(match_entry, entry=stray, payment=owes, **DONE).startswith("not_waiting")


def test_money_booked_late_counts_from_its_value_date(house, owes):
    load(message(entry(9100, owes, day=WED)))
    assert (collateral(house, TUE), collateral(house, WED)) == ((0, 0), (9000, 0))


def test_a_bad_message_stores_nothing_of_the_load(house, owes):
    assert "entry 1: 'x' is not a date" in refused(load, message(entry(9100, owes)), message(entry(1, day="x")))
    assert not BankEntry.objects.exists()


def test_other_banks_samples_load_twice_and_settle_nothing(house, owes, shared_data):
    paths = [path for path in sorted(shared_data.glob("iso20022/samples/*/*camt*.xml")) if "wrong" not in path.name]
    files = [File(path.name, path.read_bytes()) for path in paths]
    first, again = (sum(loaded.tally.added for loaded in load_files(files, **DONE)) for _ in range(2))
    assert (first > 10, again, left(house)) == (True, 0, -9100)
