import io
import re
from collections import Counter

import openpyxl
import pytest
from django.conf import settings
from django.template.loader import get_template
from django.utils import translation
from pypdf import PdfReader

from clearing.approvals.models import Proposal
from clearing.core.models import Outgoing
from clearing.members.notices import tell
from portal.access.tokens import create_token
from portal.language.catalogue import SLOT, TEMPLATE, entries, translate
from portal.notices.sending import send_notices
from tests import messages
from tests.books import TUE, account, firm
from tests.pages import approve_latest, links, send, words

NUMBER = r"(?<![\w.,:/-])\d+(?:[.,]\d+)+(?=k\b|m\b|[^\w-]|$)"


def spanish(session):
    session.post("/language/", {"language": "es"})
    return session


def test_every_message_has_spanish_with_the_same_slots_and_every_template_compiles():
    assert [key for key in messages.find() if key[1] not in entries(key[0])] == [], "Run make messages, and translate."
    for english, said in (entries() | entries(TEMPLATE)).items():
        assert set(SLOT.findall(said)) == set(SLOT.findall(english)), english
    folder = settings.TEMPLATES[0]["DIRS"][0]
    with translation.override("es"):
        assert all(get_template(str(path.relative_to(folder))) for path in folder.rglob("*.*"))


@pytest.mark.parametrize(
    ("english", "expected"),
    [
        ("−1,234,567.50 EUR", "−1.234.567,50 EUR"),
        ("1,234", "1.234"),
        ("(19,010.5 − 18,990) × 2 × 0.1%", "(19.010,5 − 18.990) × 2 × 0,1%"),
        ("Wednesday 17 June 2026 at 09:00", "miércoles 17 de junio de 2026 a las 09:00"),
        ("P-ABC-19.5", None),
        (
            "G pays 23,100.00 EUR to the house on 16 Aug 2026, 09:00 Madrid time.",
            "G paga 23.100,00 EUR a la cámara el 16 ago 2026, 09:00, hora de Madrid.",
        ),
        ("Sample S.A. Margin is in default.", "Sample S.A. Margin está en incumplimiento."),
        (
            "a.csv, row 3, column price: '1,5.0' is too large",
            "a.csv, fila 3, columna price: '1,5.0' es demasiado grande",
        ),
        ("Sent 1.500 by mistake, to the Bank of Somewhere", None),
        ("Account closed by mistake", None),
    ],
)
def test_the_houses_words_and_figures_are_translated_and_nobody_elses(english, expected):
    assert translate(english) == expected


@pytest.mark.parametrize("party", ["G", "administrator", "client"])
def test_each_page_has_the_same_figures_with_the_marks_exchanged_and_no_english(busy_house, signed_in, party):
    english, other = signed_in(party), spanish(signed_in(party))
    home = english.get("/", follow=True)
    found = links(home) | links(english.get("/reports/")) | links(english.get("/accounts/G-ISA/"))
    for url in sorted(url for url in found if "format=" not in url and "audit" not in url):
        before, after = (words(session.get(url, follow=True)) for session in (english, other))
        expected = [number.translate(str.maketrans(",.", ".,")) for number in re.findall(NUMBER, before)]
        if "1,234.56" not in before:  # The choice of a decimal mark shows both.
            assert Counter(re.findall(NUMBER, after)) == Counter(expected), url
        assert re.findall(r".{0,30}\b(?:the|and|of|with|is|for|Jun \d{4})\b.{0,30}", after) == [], url


def test_downloads_and_mail_follow_the_reader_and_programs_get_english(busy_house, signed_in, client):
    session, url = spanish(signed_in("G")), f"/statements/G/?date={TUE}&format="
    pdf = PdfReader(io.BytesIO(session.get(f"{url}pdf").content)).pages[0].extract_text()
    assert all(text in pdf for text in ("Extracto diario", "G recibe 15.000,00 EUR de la cámara", "Página 1"))
    summary = dict(
        zip(*openpyxl.load_workbook(io.BytesIO(session.get(f"{url}xlsx").content))["Resumen"].values, strict=True)
    )
    assert summary["Neto"] == 15000
    assert session.get(f"{url}csv").content == signed_in("viewer").get(f"{url}csv").content
    tell([firm("G")], "payment", "X", "Payment X is overdue")
    send_notices()
    assert Outgoing.objects.filter(recipient="g@example.com").latest("pk").subject == "El pago X está vencido"
    headers = {"Authorization": f"Bearer {create_token(name='x', member=None, actor='test')}", "Accept-Language": "es"}
    assert client.get("/api/v1/reports/none/", headers=headers).json()["message"] == "There is no none report."
    assert "Iniciar sesión" in client.get("/sign-in/", headers={"Accept-Language": "es-ES,es"}).text


def test_a_typed_number_that_could_have_a_thousands_mark_is_refused(busy_house, signed_in):
    fields = {"account": "G-OSA", "contract": "PUT", "quantity": "1.000"}
    assert "Leave out the thousands mark" in send(signed_in("G"), "/desk/close-out/", **fields)
    line = {"trades-contract": "SEP", "trades-quantity": 1, "trades-price": "19.500"}
    assert "Quite el separador de miles" in send(spanish(signed_in("G")), "/simulator/", **line)


def test_a_request_made_in_spanish_is_stored_in_english_and_approved_in_either(busy_house, signed_in):
    fields = {"place": account("G-ISA").pk, "asset": "EUR", "quantity": "1234.50"}
    assert "Depositar 1.234,50 EUR" in send(spanish(signed_in("G")), "/firms/G/collateral/deposit/", **fields)
    assert Proposal.objects.get().title == "Deposit 1,234.50 EUR"
    assert "Approved, and done" in approve_latest(signed_in("operator"))
