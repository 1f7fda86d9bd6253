"""A real house, where a second factor is required: passkeys, an app, and single sign-on."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
import pytest
from playwright.sync_api import expect

from tests.codes import totp
from tests.portal.browser.acts import enter, fill, follow, see
from tests.processes import Lonja


class Provider(BaseHTTPRequestHandler):
    """An OpenID Connect provider that vouches for whoever `server.claims` names."""

    def do_GET(self):
        address, here = urlsplit(self.path), self.server.url
        if address.path == "/authorize":
            query = dict(parse_qsl(address.query))
            self.send_response(302)
            self.send_header("Location", f"{query['redirect_uri']}?{urlencode({'code': 'x', 'state': query['state']})}")
            self.end_headers()
        elif address.path == "/userinfo":
            self.answer(self.server.claims)
        else:
            endpoints = {
                "authorization_endpoint": "authorize",
                "token_endpoint": "token",
                "userinfo_endpoint": "userinfo",
                "jwks_uri": "keys",
            }
            self.answer({"issuer": here, **{name: f"{here}/{path}" for name, path in endpoints.items()}})

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        claims = {**self.server.claims, "iss": self.server.url, "aud": "lonja", "exp": int(time.time()) + 60}
        self.answer({"access_token": "x", "token_type": "Bearer", "id_token": jwt.encode(claims, "k" * 32)})

    def answer(self, content):
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *arguments):
        """Quiet."""


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as provider:
        provider.url = f"http://127.0.0.1:{provider.server_port}"
        threading.Thread(target=provider.serve_forever, daemon=True).start()
        oidc = {
            "LONJA_OIDC_URL": provider.url,
            "LONJA_OIDC_CLIENT_ID": "lonja",
            "LONJA_OIDC_SECRET": "x",
            "no_proxy": "127.0.0.1",
        }
        with Lonja(tmp_path_factory.mktemp("real") / "home", **oidc) as lonja:
            # Browsers give passkeys to a name, never to an IP address.
            url = lonja.serve("serve").url.replace("127.0.0.1", "localhost")
            yield SimpleNamespace(lonja=lonja, url=url, provider=provider)
        provider.shutdown()


def first_sign_in(real, page, address):
    password = real.lonja("create_user", address, "--house", "--role", "auditor").strip()
    enter(page, address, password)
    see(page, "Set up a second factor to go on")
    return password


def test_a_passkey_serves_as_second_factor_and_by_itself(real, new_page):
    page = new_page(real.url)
    device = page.context.new_cdp_session(page)
    device.send("WebAuthn.enable")
    options = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True, "hasUserVerification": True}
    device.send("WebAuthn.addVirtualAuthenticator", {"options": {**options, "isUserVerified": True}})
    password = first_sign_in(real, page, "key@example.com")
    follow(page, "Add a passkey")
    page.get_by_role("checkbox").check()
    fill(page, "Add")
    see(page, "Recovery Codes")
    page.goto("/")
    fill(page, "Sign out")

    enter(page, "key@example.com", password)
    fill(page, "Use a security key")
    see(page, "The house")
    fill(page, "Sign out")
    fill(page, "Use a passkey")
    see(page, "The house")

    real.lonja("reset_sign_in", "key@example.com")
    page.reload()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_single_sign_on_takes_only_a_verified_known_address_and_still_asks_for_the_code(real, new_page):
    page = new_page(real.url)
    first_sign_in(real, page, "sso@example.com")
    follow(page, "Set up an app")
    secret = page.get_by_label("Authenticator secret").input_value()
    fill(page, "Activate", {"Authenticator code": totp(secret)})
    see(page, "Recovery Codes")

    for address, verified in (("stranger@example.com", True), ("sso@example.com", False), ("sso@example.com", True)):
        real.provider.claims = {"sub": address, "email": address, "email_verified": verified}
        page = new_page(real.url)
        page.goto("/")
        fill(page, "Use single sign-on")
        see(page, "Two-Factor" if (address, verified) == ("sso@example.com", True) else "This address has no sign-in")
    fill(page, "Sign In", {"Code": totp(secret, 1)})
    see(page, "The house")
