import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.formats.fix import read_reports
from clearing.loading.operations import File, load_files
from clearing.refusals import Refusal
from clearing.trades.models import Trade
from tests.books import DONE, MON, refused
from tests.fix import report


def load(*messages, name="drop copy.log"):
    return str(load_files([File(name, b"\r\n".join(messages))], **DONE)[0].tally)


def test_a_log_of_reports_is_registered_once_in_madrid_time(house):
    logged = [
        b"08:30:01 in: " + report("A"),
        report("", kind="0"),
        report("B", price="18.990", sides=(("2", "G-OWN"), ("1", "H-OWN"))),
    ]
    assert (load(*logged), load(*(line.replace(b"\x01", b"|") for line in logged))) == (
        "2 added, 0 changed, 0 skipped",
        "0 added, 0 changed, 2 skipped",
    )
    assert [(t.id, t.buyer.code, f"{t.price.normalize():f}", str(t.time)) for t in Trade.objects.order_by("pk")] == [
        ("A", "G-OWN", "18990", "10:30:00.250000"),
        ("B", "H-OWN", "18.99", "10:30:00.250000"),
    ]


def test_cancellations_and_replacements_are_new_entries_and_count_once(sound_house):
    messages = [
        report("A"),
        report("B"),
        report("X", more=[(487, 1), (572, "A")]),
        report("C", quantity="5", more=[(487, 2), (572, "B")]),
    ]
    assert (load(*messages), load(*messages)) == ("3 added, 2 changed, 0 skipped", "0 added, 0 changed, 4 skipped")
    sound_house.day(MON)
    assert sound_house.positions(MON) == {"G-OWN SEP": (5, 0), "I-OWN SEP": (0, 5)}


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (report("B").replace(b"32=2", b"32=3"), "message 2: its CheckSum (10) is"),
        (report("B").replace(b"32=2", b"32=20"), "message 2: its BodyLength (9) is"),
        (report("B")[:-9], "message 2: it is not FIX 4.4"),
        (report("B")[5:], "does not start with 8=FIX"),
        (report("B", sides=(("1", "G-OWN"),)), "message 2: it needs one buying and one selling"),
        (report("B", more=[(150, "H")]), "does not report a done trade"),
        (report("B", more=[(555, 2)]), "it has legs"),
        (report("B", "NONE"), "message 2, contract: contract NONE is not known"),
        (report("B", quantity="1.5"), "message 2, quantity: '1.5' is not a whole number"),
        (report("B", more=[(487, 1), (572, "Z")]), "message 2: It refers to no other known trade"),
    ],
)
def test_a_bad_message_is_named_and_nothing_is_stored(house, message, reason):
    assert reason in refused(load, report("A"), message)
    assert not Trade.objects.exists()


@pytest.mark.parametrize("name", ["fix44_anz_two_sided", "fixt11_anz_two_sided"])
def test_quickfixs_reports_are_read_in_any_order_of_fields(shared_data, name):
    content = (shared_data / "fix" / f"{name}.fix").read_bytes()
    if name.startswith("fixt"):
        assert "it has no TradeReportID (571)" in refused(read_reports, name, content)
        return
    cells = [each.cells for each in read_reports(name, content)]
    expected = {"id": "TradeReportID", "date": "20220210", "contract": "ANZ", "buyer": "1040445", "seller": "1040445"}
    assert cells == [expected | {"quantity": "5000.000000000000", "price": "27", "time": "03:43:27.796"}] * 4


def test_the_broken_sample_is_refused(shared_data):
    assert "message 1:" in refused(read_reports, "x", (shared_data / "fix" / "fix44_ice_spread.fix").read_bytes())


@settings(max_examples=500, deadline=None)
@given(st.integers(0, len(report("A")) - 2), st.integers(1, 255))
def test_no_single_changed_byte_gets_through(at, change):
    damaged = bytearray(report("A"))
    damaged[at] ^= change
    with pytest.raises(Refusal):
        read_reports("x", bytes(damaged))
