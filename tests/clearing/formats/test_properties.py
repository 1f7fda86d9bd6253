"""Every reader, on files that nobody thought of."""

import csv
import io
import zipfile
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.formats import cells, pieces, workbooks
from clearing.formats.camt import read_bookings
from clearing.formats.columns import Column, Conventions, Day, Number
from clearing.formats.fix import read_reports
from clearing.formats.histories import read_history
from clearing.formats.sese import read_replies
from clearing.formats.sheets import refuse_faults
from clearing.refusals import Refusal
from tests import bank, fix
from tests.books import refused

COLUMNS = (Column("name"), Day("date"), Number("price", sign="any"))
NAMES = st.text("abcXYZ019 ,;|\"'=-ñé€", min_size=1, max_size=12).map(lambda name: f"n{name}n")
ROWS = st.lists(
    st.tuples(NAMES, st.dates(date(2000, 1, 1), date(2099, 1, 1)), st.decimals(-(10**7), 10**7, places=3)),
    min_size=1,
    max_size=6,
)
WAYS = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t"),
        "end": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "xlsx"]),
        "marks": st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")]),
        "dates": st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y"]),
        "case": st.sampled_from([str.lower, str.upper, str.title]),
        "above": st.sampled_from([[], [["Sample export"], []]]),
        "pad": st.sampled_from(["", " "]),
    }
)


def saved(rows, *, delimiter, end, encoding, marks, dates, case, above, pad):
    top, out = [*above, [pad + case(column.name) for column in COLUMNS]], io.StringIO()
    if encoding == "xlsx":
        with xlsxwriter.Workbook(content := io.BytesIO(), {"default_date_format": "dd/mm/yy"}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(top + rows):
                sheet.write_row(number, 0, row)
        return content.getvalue()
    spelling = str.maketrans(dict(zip(",.", marks, strict=True)))
    body = [(name + pad, f"{day:{dates}}", pad + f"{price:,f}".translate(spelling)) for name, day, price in rows]
    csv.writer(out, delimiter=delimiter, lineterminator=end).writerows([*top, *body, []])
    return out.getvalue().encode(encoding)


def read(content, **conventions):
    sheets = list(pieces.read_pieces("file", content, COLUMNS, Conventions(**conventions)))
    refuse_faults(sheets)
    return [row for sheet in sheets for row in sheet.frame.drop("row").rows()]


@settings(deadline=None, max_examples=150, derandomize=True)
@given(ROWS, WAYS, st.sampled_from([400, 1 << 20]))
def test_a_table_is_read_as_it_was_meant_or_refused_with_the_way_out(rows, way, piece_bytes):
    content = saved(rows, **way)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces, "PIECE_BYTES", piece_bytes)
        try:
            outcome = read(content)
        except Refusal as refusal:
            outcome = str(refusal)
        if outcome != rows:
            assert any(way_out in outcome for way_out in ("--decimal", "--dates", "save it as UTF-8"))
        if "UTF-8" not in outcome:
            assert read(content, decimal="comma" if way["marks"][1] == "," else "point", dates="day-first") == rows


def test_a_file_in_pieces_keeps_its_row_numbers_and_one_format(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_BYTES", 400)
    start = "Title\nname;date;price\n" + "A;2026-06-15;1.5\n" * 60
    assert len(read(start.encode())) == 60
    assert "row 63, column date" in refused(read, f"{start}B;soon;1.5\n".encode())
    assert "price" in refused(read, (start + "A;2026-06-15;1\n" * 60 + "A;2026-06-15;1,5\n").encode())


def packed(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, size in parts.items():
            archive.writestr(name, bytes(size))
    return content.getvalue()


def one_endless_row():
    with xlsxwriter.Workbook(sound := io.BytesIO()) as book:
        book.add_worksheet().write("A1", "name")
    with zipfile.ZipFile(sound) as old, zipfile.ZipFile(content := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</row>", b"<c/>" * workbooks.MOST_ELEMENTS + b"</row>"))
    return content.getvalue()


@pytest.mark.parametrize(
    ("reader", "content", "cause"),
    [
        (read, lambda: b"name,date,price\r" + b"\r" * cells.MOST_ROWS, "over 3,000,000 rows"),
        (read, lambda: b"name,date,price\n" + b"x," * 201, "over 200 columns"),
        (read, lambda: b"name,date,price" + b"," * cells.MOST_CELLS, "over 20,000,000 cells"),
        (read, lambda: packed({"xl/sharedStrings.xml": workbooks.MOST_HELD_BYTES + 1}), "unpacks to more than"),
        (read, one_endless_row, "unpacks to more than"),
        (lambda content: read_bookings("x", content), lambda: b"<a>" * 300 + b"</a>" * 300, "depth"),
    ],
    ids=["rows", "columns", "cells", "unpacked size", "one row", "nesting"],
)
def test_a_file_past_a_limit_is_refused_by_that_limit(reader, content, cause):
    assert cause in refused(reader, content())


SETTLED = b"""<Document xmlns="urn:iso:std:iso:20022:tech:xsd:sese.025.001.09"><SctiesSttlmTxConf>
    <TxIdDtls><AcctOwnrTxId>R1</AcctOwnrTxId><SctiesMvmntTp>RECE</SctiesMvmntTp><Pmt>APMT</Pmt></TxIdDtls>
    <TradDtls><FctvSttlmDt><Dt><Dt>2026-06-17</Dt></Dt></FctvSttlmDt></TradDtls>
    <QtyAndAcctDtls><SttldQty><Qty><Unit>100</Unit></Qty></SttldQty></QtyAndAcctDtls>
    <SttldAmt><Amt Ccy="EUR">1000.50</Amt><CdtDbtInd>DBIT</CdtDbtInd></SttldAmt></SctiesSttlmTxConf></Document>"""
SOUND = {
    "camt": (read_bookings, bank.message(bank.entry(Decimal("10.50"), bank.detail("R1", Decimal("10.50")), ref="B"))),
    "sese": (read_replies, SETTLED),
    "fix": (read_reports, fix.report("T1", "SEP")),
    "history": (lambda *file: read_history(*file, Conventions()), b"Date,Close\n2026-06-15,10.5\n2026-06-16,10.25\n"),
}
JUNK = st.binary(max_size=4) | st.sampled_from([b"NaN", b"1e999", b"-", b"9" * 40, b"\xc2\xb2", b"0000", b'"', b"<"])


@pytest.mark.parametrize("kind", SOUND)
@settings(deadline=None, max_examples=150, derandomize=True)
@given(data=st.data())
def test_damage_gives_records_or_a_refusal_and_a_checksum_lets_no_change_through(kind, data):
    reader, sound = SOUND[kind]
    digits = [place for place, byte in enumerate(sound) if chr(byte).isdigit()]
    start, length = data.draw(st.sampled_from(digits) | st.integers(0, len(sound))), data.draw(st.integers(0, 7))
    damaged = sound[:start] + data.draw(JUNK) + sound[start + length :]
    whole = reader("file", sound)
    assert whole
    with suppress(Refusal):
        found = reader("file", damaged)
        assert kind != "fix" or found == whole
