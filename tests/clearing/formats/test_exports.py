import io
import json
from datetime import date
from decimal import Decimal

import openpyxl
from pypdf import PdfReader

from clearing.formats import pdf
from clearing.formats.documents import Document, Field, Section
from clearing.formats.exports import export

FIELDS = (Field("name"), Field("date", "date"), Field("amount", "money"), Field("long", "count"), Field("currency"))
RECORDS = [
    {"name": "=1+1", "date": date(2026, 6, 15), "amount": Decimal("-1234.50"), "long": 3, "currency": "EUR"},
    {"name": "<b>Peña & Co", "date": None, "amount": Decimal("1"), "long": 0, "currency": "EUR"},
]


def document(records=RECORDS):
    return Document("Title <i>", "Subtitle", [Section("rows", "Rows", FIELDS, records, totals=["amount"])])


def pdf_text(content):
    return "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)


def test_csv_keeps_a_name_from_being_a_formula_and_an_amount_a_number():
    assert export(document(), "csv").decode().splitlines() == [
        "name,date,amount,long,currency",
        "'=1+1,2026-06-15,-1234.50,3,EUR",
        "<b>Peña & Co,,1.00,0,EUR",
    ]


def test_json_gives_amounts_as_decimal_strings():
    first = json.loads(export(document(), "json"))[0]
    assert first == {"name": "=1+1", "date": "2026-06-15", "amount": "-1234.50", "long": 3, "currency": "EUR"}
    assert json.loads(export(document([]), "json")) == []


def test_xlsx_has_real_numbers_and_dates_and_no_formula():
    name, day, amount, *_ = openpyxl.load_workbook(io.BytesIO(export(document(), "xlsx")))["Rows"][2]
    assert (name.value, name.data_type) == ("=1+1", "s")
    assert (day.value.date(), amount.value) == (date(2026, 6, 15), -1234.5)


def test_pdf_prints_text_as_text_and_adds_a_total():
    text = pdf_text(export(document(), "pdf"))
    for expected in ("Title <i>", "<b>Peña & Co", "-1,234.50", "Total", "-1,233.50"):
        assert expected in text


def test_pdf_says_so_when_a_table_is_too_long_rather_than_cutting_it(monkeypatch):
    monkeypatch.setattr(pdf, "MOST_ROWS", 1)
    text = pdf_text(export(document(), "pdf"))
    assert "too many to print" in text
    assert "1,234.50" not in text
