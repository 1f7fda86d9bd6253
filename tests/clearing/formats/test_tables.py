import csv
import io
from datetime import date, datetime, time
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.formats.columns import Choice, Code, Column, Conventions, Day, Number, TimeOfDay
from clearing.formats.tables import read_table
from clearing.refusals import Refusal
from clearing.rules.families import Right

COLUMNS = (
    Column("name"),
    Day("date"),
    Number("quantity", places=0),
    Number("price"),
    Choice("right", Right, optional=True),
)
PLAIN = "name,date,quantity,price,right\nCompañía,2026-06-15,1200,19032.5,call\nB,2026-06-01,3,0.125,\n"
SPANISH = "name;date;quantity;price;right\nCompañía;15/06/2026;1200;19.032,50;call\nB;01/06/2026;3;0,125;\n"
EXPECTED = [
    ("Compañía", date(2026, 6, 15), 1200, Decimal("19032.5"), "call"),
    ("B", date(2026, 6, 1), 3, Decimal("0.125"), None),
]


def read(content, columns=COLUMNS, **conventions):
    content = content.encode() if isinstance(content, str) else content
    sheet = read_table("file", content, columns, Conventions(**conventions))
    sheet.check()
    return sheet.frame.drop("row").rows()


def refusal(content, columns=COLUMNS):
    with pytest.raises(Refusal) as refused:
        read(content, columns)
    return str(refused.value)


def workbook(*rows, number_format=None):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if number_format:
        book.active["A2"].number_format = number_format
    book.save(out)
    return out.getvalue()


SAVED_WAYS = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "Windows-1252": PLAIN.encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "Spanish": SPANISH,
    "title and empty rows": "Trades, June\n\n" + PLAIN.replace("\nB", "\n,,,,\n\nB"),
    "spaces and capitals": PLAIN.replace(",", " , ").replace("name", "NAME").replace("call", "Call"),
    "thousands marks": PLAIN.replace("19032.5", '"19,032.5"'),
    "a column of remarks": PLAIN.replace("right", "right,remarks").replace("call", "call,checked"),
    "no trailing cells": PLAIN.replace("0.125,", "0.125"),
    "workbook": workbook(
        ["Title"],
        ["name", "date", "quantity", "price", "right"],
        ["Compañía", datetime(2026, 6, 15), 1200, 19032.5, "call"],  # noqa: DTZ001
        ["B", date(2026, 6, 1), 3.0, 0.125],
    ),
}


@pytest.mark.parametrize("way", SAVED_WAYS)
def test_a_table_reads_the_same_however_it_was_saved(way):
    assert read(SAVED_WAYS[way]) == EXPECTED


@pytest.mark.parametrize(("cell", "point", "comma"), [("11,489", "11489", "11.489"), ("11.489", "11.489", "11489")])
def test_an_ambiguous_number_is_refused_until_the_decimal_mark_is_stated(cell, point, comma):
    table, columns = f"code;price\nA;{cell}\n", (Code("code"), Number("price"))
    assert f"row 2, column price: '{cell}' could have a decimal mark or a thousands mark" in refusal(table, columns)
    assert read(table, columns, decimal="point") == [("A", Decimal(point))]
    assert read(table, columns, decimal="comma") == [("A", Decimal(comma))]


def test_three_decimals_are_decimals_in_a_comma_separated_file_and_in_a_number_cell():
    columns = (Code("code"), Number("price"))
    assert read("code,price\nA,5.921\n", columns) == [("A", Decimal("5.921"))]
    assert read(workbook(["code", "price"], ["A", 5.921]), columns) == [("A", Decimal("5.921"))]


def test_one_stray_decimal_comma_does_not_turn_three_decimals_into_thousands():
    assert "'5.921' could have" in refusal('code,price\nA,5.921\nB,"19,5"\n', (Code("code"), Number("price")))


@pytest.mark.parametrize("content", ["name\nМосква".encode("cp1251"), "name\nPeña\n".encode() + b"Le\xf3n"])
def test_another_code_page_or_a_mix_of_two_is_refused_rather_than_garbled(content):
    assert "save it as UTF-8" in refusal(content, (Column("name"),))


def test_a_quantity_of_1_point_000_is_never_taken_for_one():
    assert "'1.000' could have" in refusal(PLAIN.replace("1200", "1.000"))


def test_one_column_has_one_number_format():
    assert "not written like the rest of its column" in refusal(PLAIN.replace("0.125", '"0,125"'))


def test_an_ambiguous_date_is_refused_until_the_order_is_stated():
    table, columns = "date\n03/04/2026\n", (Day("date"),)
    assert "--dates day-first or month-first" in refusal(table, columns)
    assert read(table, columns, dates="day-first") == [(date(2026, 4, 3),)]
    assert read(table, columns, dates="month-first") == [(date(2026, 3, 4),)]


def test_a_cell_shown_as_a_percentage_is_read_as_shown():
    content = workbook(["rate"], [0.0235], number_format="0.00%")
    assert read(content, (Number("rate", percent=True),)) == [(Decimal("2.35"),)]


def test_times_may_drop_their_seconds():
    assert read("time\n9:05\n17:35:01.5\n", (TimeOfDay("time"),)) == [(time(9, 5),), (time(17, 35, 1, 500000),)]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("1200", "12.5", "row 2, column quantity: '12.5' is not a whole number"),
        ("1200", "", "row 2, column quantity: is empty"),
        ("1200", "-4", "must not be negative"),
        ("1200", "١٢", "row 2, column quantity: cannot be read"),
        ("19032.5", "NaN", "is not a number"),
        ("19032.5", "1.9E+04", "is not a number"),
        ("19032.5", "1" * 50, "is too large"),
        ("19032.5", "0.12345678901", "has more than 10 decimals"),
        ("19032.5", "19032,5", "row 2: has a value under no heading"),
        ("2026-06-01", "2026-02-30", "row 3, column date: '2026-02-30' is not a date"),
        ("2026-06-01", "01/06/26", "is not a date"),
        ("call", "straddle", "is not one of call, put"),
        ("right", "rigth", "'rigth' is no known column"),
        ("right", "price", "the price column stands twice"),
        ("quantity,", "", "the quantity column is missing"),
        ("Compañía", '"Compañía', "row 2"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, reason):
    assert reason in refusal(PLAIN.replace(old, new))


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "no header row"),
        (b"PK\x03\x04junk", "not a readable XLSX"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r" * 9, "not text"),
    ],
)
def test_what_is_no_table_is_refused(content, reason):
    assert reason in refusal(content)


def test_a_long_list_of_faults_is_counted_and_cut():
    message = refusal("date\n" + "soon\n" * 500, (Day("date"),))
    assert "500 problems" in message
    assert len(message.splitlines()) == 201


@settings(deadline=None, max_examples=60)
@given(
    st.lists(st.decimals(-(10**9), 10**9, places=3), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (".", ","), ("", ","), ("", "."), (" ", ",")]),
)
def test_numbers_in_any_convention_are_read_right_or_refused_as_ambiguous(numbers, marks):
    out = io.StringIO()
    spelt = [f"{number:,f}".translate({ord(","): marks[0], ord("."): marks[1]}) for number in numbers]
    csv.writer(out, delimiter=";").writerows([("code", "price"), *(("A", cell) for cell in spelt)])
    try:
        outcome = [price for _, price in read(out.getvalue(), (Code("code"), Number("price", sign="any")))]
    except Refusal as refused:
        outcome = str(refused)
    assert outcome == numbers or "could have a decimal mark" in outcome


@settings(deadline=None, max_examples=100)
@given(st.integers(0, len(PLAIN)), st.binary(max_size=6))
def test_damaged_bytes_give_rows_or_a_refusal_and_nothing_else(place, junk):
    content = PLAIN.encode()
    try:
        rows = read(content[:place] + junk + content[place:])
    except Refusal:
        return
    assert all(value is not None for row in rows for value in row[:4])
