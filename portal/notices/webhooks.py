"""Signed calls to a party's own programs, as the Standard Webhooks specification describes them."""

import base64
import hmac
import ipaddress
import secrets
import socket
import time

import urllib3
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from clearing.core import audit
from clearing.core.models import Outgoing
from clearing.refusals import Refusal
from portal.access.models import User, Webhook

MOST_WEBHOOKS, MOST_TRIES, TIMEOUT_SECONDS = 5, 100, 5
Address = ipaddress.IPv4Address | ipaddress.IPv6Address
# These carry an IPv4 address that a gateway may unwrap.
_TUNNELS = [
    ipaddress.ip_network(each) for each in ("::/96", "64:ff9b::/96", "64:ff9b:1::/48", "2001::/32", "2002::/16")
]


def address_fault(address: Address, scheme: str) -> str:
    """Why the house may not call it, if so. The operator's own networks may be called, and without TLS."""
    address = getattr(address, "ipv4_mapped", None) or address
    if any(address in network for network in settings.WEBHOOK_NETWORKS):
        return ""
    special = address.is_multicast or address.is_reserved or getattr(address, "is_site_local", False)
    if not address.is_global or special or any(address in network for network in _TUNNELS):
        return "A webhook may not point at a private or local address."
    return "" if scheme == "https" else "A webhook's address must start with https://."


def _checked(url: str) -> tuple[urllib3.util.Url, str]:
    """The one address that is then connected to, so that a name cannot change between the check and the call."""
    try:
        parts = urllib3.util.parse_url(url)
        if parts.scheme not in ("http", "https") or parts.auth or not parts.host:
            raise Refusal("wrong_address", "A webhook's address must start with https://, and hold no password.")
        found = [str(info[4][0]) for info in socket.getaddrinfo(parts.host.strip("[]"), None, type=socket.SOCK_STREAM)]
    except (OSError, ValueError) as error:
        raise Refusal("wrong_address", "That address cannot be found.") from error
    for each in found:
        if fault := address_fault(ipaddress.ip_address(each), parts.scheme):
            raise Refusal("wrong_address", fault)
    return parts, found[0]


@transaction.atomic
def add_webhook(url: str, owner: User) -> Webhook:
    _checked(url)
    party = {"member": owner.member, "client": owner.client}
    if Webhook.objects.filter(**party, ended_at=None).count() >= MOST_WEBHOOKS:
        raise Refusal("too_many", f"A party has at most {MOST_WEBHOOKS} webhooks.")
    hook = Webhook.objects.create(
        **party, url=url, secret=f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
    )
    audit.record(actor=owner.email, action="add webhook", subject=hook, party=hook.party)
    return hook


@transaction.atomic
def end_webhook(hook: Webhook, *, actor: str) -> None:
    Webhook.objects.filter(pk=hook.pk).update(ended_at=timezone.now())
    audit.record(actor=actor, action="remove webhook", subject=hook, party=hook.party)


def call(message: Outgoing) -> None:
    """Raise `OSError` unless the answer is a 2xx. No redirect is followed, and the answer's body is not read."""
    hook = Webhook.objects.get(pk=int(message.recipient))
    if hook.ended_at:
        return
    if message.failures >= MOST_TRIES:
        with transaction.atomic():
            end_webhook(hook, actor="schedule")
        return
    stamp, key = str(int(time.time())), base64.b64decode(hook.secret.removeprefix("whsec_"))
    signature = base64.b64encode(hmac.digest(key, f"{message.name}.{stamp}.{message.body}".encode(), "sha256")).decode()
    try:
        parts, address = _checked(hook.url)
        headers = {"webhook-id": message.name, "webhook-timestamp": stamp, "webhook-signature": f"v1,{signature}"}
        headers |= {"Host": parts.netloc or "", "Content-Type": "application/json"}
        with _connection(parts, address) as pool:
            answer = pool.urlopen(
                "POST", parts.request_uri, message.body, headers, redirect=False, preload_content=False
            )
            answer.close()
    except (Refusal, urllib3.exceptions.HTTPError) as error:
        raise OSError(error.message if isinstance(error, Refusal) else type(error).__name__) from error
    if not 200 <= answer.status < 300:
        raise OSError(f"It answered {answer.status}.")


def _connection(parts: urllib3.util.Url, address: str) -> urllib3.HTTPConnectionPool:
    if parts.scheme == "http":
        return urllib3.HTTPConnectionPool(address, parts.port or 80, timeout=TIMEOUT_SECONDS, retries=False)
    name = (parts.host or "").strip("[]")
    return urllib3.HTTPSConnectionPool(
        address, parts.port or 443, timeout=TIMEOUT_SECONDS, retries=False, server_hostname=name, assert_hostname=name
    )
