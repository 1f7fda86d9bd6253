"""The only address that anything here connects to is this test's own server, on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from ipaddress import ip_address, ip_network

import pytest
from standardwebhooks import Webhook as Verifier

from clearing.core.models import Outgoing
from portal.access.models import Webhook
from portal.notices.sending import send_notices
from portal.notices.webhooks import address_fault
from portal.tasks import deliver
from tests.books import MON
from tests.pages import send, words


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.calls.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
        self.send_response(self.server.answers.pop(0))
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver():
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.calls, server.url = [], f"http://127.0.0.1:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_a_notice_is_posted_signed_and_tried_again_until_it_is_taken(house, signed_in, settings, receiver):
    settings.WEBHOOK_NETWORKS, receiver.answers = [ip_network("127.0.0.1")], [307, 500, 204]
    member = signed_in("G")
    assert "whsec_" in send(member, "/webhooks/", url=receiver.url)
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000")
    send_notices()
    deliver("webhook")
    deliver("webhook")
    assert (len(receiver.calls), "Failing It answered 307" in words(member.get("/webhooks/"))) == (1, True)
    for _ in range(3):
        Outgoing.objects.update(retry_at=None)
        deliver("webhook")

    assert [headers["webhook-id"] for _, headers in receiver.calls] == [receiver.calls[0][1]["webhook-id"]] * 3
    event = Verifier(Webhook.objects.get().secret).verify(*receiver.calls[-1])
    assert (event["type"], event["data"]["key"]) == ("statement", MON)
    assert event["data"]["text"].startswith("G pays 9,000.00 EUR to the house")


def test_a_local_address_is_refused_when_it_is_given_and_again_when_it_is_called(house, signed_in, settings, receiver):
    member = signed_in("G")
    for url in (receiver.url, receiver.url.replace("127.0.0.1", "localhost")):
        assert "may not point at a private or local address" in send(member, "/webhooks/", url=url)
    settings.WEBHOOK_NETWORKS = [ip_network("127.0.0.1")]
    send(member, "/webhooks/", url=receiver.url)
    settings.WEBHOOK_NETWORKS = []
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000")
    send_notices()
    deliver("webhook")
    assert (receiver.calls, "private or local" in Outgoing.objects.get(channel="webhook").error) == ([], True)


@pytest.mark.parametrize(
    "address",
    ["10.0.0.1", "172.16.0.1", "192.168.0.1", "169.254.0.1", "100.64.0.1", "0.0.0.0", "224.0.0.1", "::1", "fd00::1"]  # noqa: RUF005
    + ["fe80::1", "fec0::1", "::ffff:127.0.0.1", "64:ff9b::7f00:1", "2002:7f00:1::"],
)
def test_which_addresses_are_private_is_decided_without_a_connection(address):
    assert "private or local" in address_fault(ip_address(address), "https")
