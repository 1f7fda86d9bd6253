import socket
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.formats.camt import read_bookings
from clearing.formats.xml import MOST_MEGABYTES
from clearing.refusals import Refusal
from tests.bank import detail, entry, message
from tests.books import refused

SOUND = message(entry(Decimal("1234.50"), detail("A-1"), ref="B1", text="Cañón"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cbpr/p.2.4.1_camt.053-DtoE", [("350000", "DKK", "2022-10-20", "pacs010EndToEndId-001")]),
        ("cbpr/c.54.3.1_camt.054-BtoA", [("-165486600", "JPY", "2020-08-06", "pacs008EndToEndId-001")]),
        (
            "genkgo/camt053.v2.multi.statement",
            [("8.85", "EUR", "2015-01-02", "000000001"), ("-7.00", "EUR", "2015-01-02", "000000002")],
        ),
        ("genkgo/camt053.v2.five.decimals", [("8.850", "EUR", "2015-01-02", "000000001")]),
        ("genkgo/camt054.v8-with-UETR", [("-200000", "SEK", "None", "255ae394-9965-4438-ac86-f406feada396")]),
        ("genkgo/camt054.v4", [("-200000", "SEK", "2007-10-18", "UXC06170000006PI00001EE00001")]),
    ],
)
def test_other_banks_messages_are_read_in_each_version_and_envelope(shared_data, name, expected):
    bookings = read_bookings(name, (shared_data / "iso20022" / "samples" / f"{name}.xml").read_bytes())
    assert [(str(i.amount), b.currency, str(b.date), i.references[0]) for b in bookings for i in b.items] == expected


@pytest.mark.parametrize(
    ("name", "reason"),
    [("genkgo/camt053.v2.wrong", "has no Stmt"), ("cbpr/p.2.2.1_pacs.009-BtoC", "holds no camt.053")],
)
def test_the_invalid_sample_and_other_messages_are_refused(shared_data, name, reason):
    assert reason in refused(read_bookings, name, (shared_data / "iso20022" / "samples" / f"{name}.xml").read_bytes())


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf\r\n" + SOUND.replace(b"\n", b"\r\n"),
        SOUND.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
        SOUND.decode().encode("utf-16"),
        SOUND.decode().replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        SOUND.replace(b"1234.50", b" 12<!-- note -->34.50\n"),
    ],
    ids=["mark and blank line", "UTF-16", "UTF-16 that says UTF-8", "Latin-1", "a comment inside a figure"],
)
def test_a_message_reads_the_same_however_it_was_saved(content):
    assert read_bookings("x", content) == read_bookings("x", SOUND)


def test_a_moment_falls_on_its_day_in_madrid():
    content = SOUND.replace(b"<Dt>2026-06-16</Dt>", b"<DtTm>2026-06-16T22:30:00Z</DtTm>")
    assert read_bookings("x", content)[0].date == date(2026, 6, 17)


@pytest.mark.parametrize("amount", ["1.234,50", "-5", "1e3", "NaN", "", "٣", "1" * 15, "12<b/>34"])
def test_an_amount_that_is_not_plain_is_refused(amount):
    assert refused(read_bookings, "x", SOUND.replace(b"1234.50", amount.encode())).startswith("unreadable_file")


def test_entities_are_neither_expanded_nor_fetched(tmp_path):
    (tmp_path / "secret").write_text("hidden words")
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/x"
        nested = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
        for doctype in (
            f'[<!ENTITY e9 SYSTEM "file://{tmp_path}/secret">]',
            f'[<!ENTITY e9 SYSTEM "{address}">]',
            f'SYSTEM "{address}"',
            f'[<!ENTITY e0 "ha">{nested}]',
        ):
            content = SOUND.replace(b"<Document", f"<!DOCTYPE Document {doctype}><Document".encode()).replace(
                b"A-1", b"&e9;"
            )
            assert "hidden" not in refused(read_bookings, "x", content)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_size_and_depth_are_limited():
    assert f"over {MOST_MEGABYTES} MB" in refused(read_bookings, "x", SOUND + b" " * (MOST_MEGABYTES << 20))
    assert "not well-formed" in refused(read_bookings, "x", b"<a>" * 5000 + b"</a>" * 5000)


@settings(max_examples=300, deadline=None)
@given(st.integers(0, len(SOUND)), st.integers(0, 40), st.binary(max_size=8))
def test_a_damaged_message_is_read_or_refused_and_never_crashes(at, length, noise):
    try:
        bookings = read_bookings("x", SOUND[:at] + noise + SOUND[at + length :])
    except Refusal as refusal:
        bookings = [] if refusal.problems else None
    assert all(sum(item.amount for item in booking.items) == booking.amount for booking in bookings)
