"""What people type is shown and sent as they typed it, and never runs."""

import email.policy
import io

import openpyxl
from django.urls import reverse
from lxml import etree
from pypdf import PdfReader

from clearing.core import outbox
from clearing.core.models import Channel, Outgoing
from tests.books import LEI, MON, read_csv

NAME = "=1+1 <b>Peña & 'Co'</b>"
CODE = 'X/..";é'


def test_a_firms_name_and_code_stay_text_everywhere(house, signed_in, settings, tmp_path):
    code = '"X/.."";é"'
    house.load(
        members=f"code,name,lei,equity\n{code},{NAME},{LEI},9000000",
        memberships=f"member,segment,type\n{code},derivatives,icm",
        accounts=f"code,member,segment,type,registration\n-1+1,{code},derivatives,proprietary,net",
    )
    house.day(MON, "SEP,-1+1,G-OWN,1,19000.1")
    session, url = signed_in("administrator"), reverse("statement", args=[CODE])
    assert "&lt;b&gt;Peña &amp;" in session.get(url).text
    assert session.get(reverse("statement", args=[CODE.swapcase()])).status_code == 200
    assert len(session.get("/reports/statements/", {"q": "É", "format": "json"}).json()) == 1
    assert "<b>" not in session.get(url).text + session.get("/house/").text

    files = {kind: session.get(url, {"format": kind}) for kind in ("csv", "xlsx", "pdf", "secl.005")}
    assert all(
        set('/"\\').isdisjoint(each["Content-Disposition"].strip('"').partition('"')[2]) for each in files.values()
    )
    flow = next(row for row in read_csv(files["csv"].content) if row["section"] == "settlement")
    assert (flow["account"], flow["variation_margin"]) == ("'-1+1", "-1.00")
    book = openpyxl.load_workbook(io.BytesIO(files["xlsx"].content))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert ({"-1+1", -1} <= {cell.value for cell in cells}, "f" in {cell.data_type for cell in cells}) == (True, False)
    assert NAME in PdfReader(io.BytesIO(files["pdf"].content)).pages[0].extract_text()
    orders = [etree.fromstring(order.body.encode()) for order in Outgoing.objects.filter(channel="bank")]
    assert NAME in {text for order in orders for text in order.itertext()}

    settings.OUTGOING = tmp_path
    outbox.send_mail(name="one", to="a@example.com", subject=f"{NAME}\r\nBcc: b@example.com", body=".")
    outbox.deliver(Channel.MAIL)
    mail = email.message_from_bytes((tmp_path / "mail" / "one.eml").read_bytes(), policy=email.policy.default)
    assert (mail["Subject"].strip(), mail["Bcc"]) == (f"{NAME} Bcc: b@example.com", None)
