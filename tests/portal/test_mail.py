import socketserver
import threading
from datetime import UTC, datetime

import pytest

from clearing.core import outbox
from clearing.core.models import Channel, Outgoing
from portal.notices.sending import send_notices
from portal.notices.watching import watch_payments
from tests.books import MON
from tests.pages import words


class Mailbox(socketserver.StreamRequestHandler):
    """Just enough of an SMTP server."""

    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        while (line := self.rfile.readline().upper()) and not line.startswith(b"QUIT"):
            if line.startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                self.server.mail.append(b"".join(iter(self.rfile.readline, b".\r\n")).decode())
            self.wfile.write(b"250 ok\r\n")
        self.wfile.write(b"221 bye\r\n")


@pytest.fixture
def smtp(settings):
    with socketserver.TCPServer(("127.0.0.1", 0), Mailbox) as server:
        server.mail = []
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_mail_goes_out_once_and_its_text_is_not_kept(db, smtp):
    for _ in range(2):
        outbox.send_mail(name="one", to="a@example.com", subject="Hello\nBcc: b@example.com", body="a secret link")
        outbox.deliver(Channel.MAIL)
    (mail,) = smtp.mail
    assert "Subject: Hello Bcc: b@example.com\r\n" in mail
    assert ("a secret link" in mail, Outgoing.objects.get().body) == (True, "")


def test_without_a_server_mail_is_a_file_and_a_failure_shows_to_the_house(house, settings, tmp_path, signed_in):
    settings.OUTGOING = tmp_path / "missing" / "outgoing"
    outbox.send_mail(name="one", to="a@example.com", subject="Hello", body="Text")
    outbox.deliver(Channel.MAIL)
    assert "Mail to a@example.com: FileNotFoundError" in words(signed_in("operations").get("/house/bank/"))
    settings.OUTGOING = tmp_path / "outgoing"
    Outgoing.objects.update(retry_at=None)
    outbox.deliver(Channel.MAIL)
    assert "To: a@example.com" in (settings.OUTGOING / "mail" / "one.eml").read_text()


def test_an_overdue_payment_is_flagged_to_both_sides_once(house, signed_in):
    sessions = {party: signed_in(party) for party in ("operations", "auditor", "G", "viewer", "I", "H")}
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000")
    house.pay(MON, "I")
    house.pay(MON, "G", amount=1000)
    mails = Outgoing.objects.filter(channel="mail", subject__contains="overdue").order_by("recipient")
    watch_payments(datetime(2026, 6, 16, 7, tzinfo=UTC))
    send_notices()
    assert not mails.exists()
    for minute in (1, 2):
        watch_payments(datetime(2026, 6, 16, 7, minute, tzinfo=UTC))
    send_notices()
    assert [mail.recipient for mail in mails] == ["g@example.com", "operations@example.com"]
    assert "Sample General still owes the house 8,000.00 EUR" in mails[0].body
    assert "1 payment is overdue. See payments You pay 8,000.00 EUR" in words(sessions["viewer"].get("/member/"))
    assert "1 to settle 1 overdue" in words(sessions["auditor"].get("/house/"))
