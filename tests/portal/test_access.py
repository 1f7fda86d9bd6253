import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client, RequestFactory
from django.urls import URLResolver, get_resolver, reverse

from clearing.closing.models import Run
from clearing.refusals import Refusal
from clearing.reports.queries import REPORTS
from clearing.settlement.models import Payment
from portal.access.middleware import AccessMiddleware
from portal.access.models import User
from portal.access.operations import create_user
from tests.books import MON

EVERYONE, HOUSE = {"administrator", "G", "client"}, {"administrator"}
PUBLIC = {"account_login", "account_inactive"}
WHO_MAY_OPEN = {
    **dict.fromkeys(("home", "account_logout", "account_change_password"), EVERYONE),
    **dict.fromkeys(("reports", "report", "account", "position"), EVERYONE),
    **dict.fromkeys(("house", "parameters", "upload", "upload-template", "close", "run", "abandon"), HOUSE),
    **dict.fromkeys(("unsettled", "confirm"), HOUSE),
    "statement": {"administrator", "G"},
    "member": {"G"},
    "client": {"client"},
}


def routes(resolver):
    for pattern in resolver.url_patterns:
        yield from routes(pattern) if isinstance(pattern, URLResolver) else [pattern]


def test_every_route_answers_every_role_as_its_rule_says(busy_house, signed_in):
    found = {route.name: route for route in routes(get_resolver())}
    assert found.keys() == WHO_MAY_OPEN.keys() | PUBLIC
    values = {"name": "margin", "member": "G", "account": "G-ISA", "contract": "SEP", "kind": "trades"}
    sessions = {party: signed_in(party) for party in EVERYONE}
    for name, allowed in WHO_MAY_OPEN.items():
        values["pk"] = (Payment if name == "confirm" else Run).objects.first().pk
        url = reverse(name, kwargs={key: values[key] for key in found[name].pattern.converters})
        assert Client().get(url).url.startswith("/sign-in/"), name
        for party, session in sessions.items():
            if party in allowed:
                assert session.get(url, follow=True).status_code == (405 if name == "abandon" else 200), (name, party)
            else:
                assert session.get(url).status_code == session.post(url).status_code == 403, (name, party)


def test_a_view_without_a_rule_is_closed_even_to_an_administrator():
    request = RequestFactory().get("/")
    request.user = User(role="administrator")
    with pytest.raises(PermissionDenied):
        AccessMiddleware(lambda request: None).process_view(request, lambda request: None)


@pytest.mark.parametrize(
    ("party", "seen", "unseen"),
    [
        ("G", ["/statements/N/", "/accounts/N-OWN/SEP/"], ["/statements/I/", "/accounts/I-OWN/", "/reports/ledger/"]),
        ("N", ["/statements/N/"], ["/statements/G/", "/statements/G/?format=pdf", "/reports/margin/?about=G"]),
        ("I", ["/accounts/I-OWN/SEP/"], ["/accounts/N-OWN/SEP/", "/statements/NOBODY/", "/reports/audit/?format=csv"]),
        ("client", ["/accounts/G-ISA/"], ["/accounts/G-OSA/", "/reports/statements/", "/reports/trades/?about=G"]),
    ],
)
def test_another_partys_object_is_not_found(busy_house, signed_in, party, seen, unseen):
    session = signed_in(party)
    assert [session.get(url).status_code for url in seen + unseen] == [200] * len(seen) + [404] * len(unseen)


def test_no_report_shows_a_client_any_account_but_its_own(busy_house, signed_in):
    session = signed_in("client")
    responses = [session.get(f"/reports/{name}/?date={MON}&format=json") for name in REPORTS]
    rows = [row for response in responses if response.status_code == 200 for row in response.json()]
    assert {row["account"] for row in rows if "account" in row} == {"G-ISA"}


def test_signing_in_takes_the_right_password_and_is_throttled(house, client):
    password = create_user(email="Ops@Example.com", member_code="g", client_code=None, actor="test")
    right, wrong = ({"login": "ops@example.com", "password": text} for text in (password, "guess"))
    assert client.post("/sign-in/", right, follow=True).request["PATH_INFO"] == "/member/"
    client.post("/sign-out/")
    for _ in range(5):
        assert "not correct" in client.post("/sign-in/", wrong).text
    assert "Too many failed login attempts" in client.post("/sign-in/", right).text


def test_a_user_changes_its_own_password(house, client):
    old, new = create_user(email="a@example.com", member_code="G", client_code=None, actor="test"), "a long new phrase"
    client.post("/sign-in/", {"login": "a@example.com", "password": old})
    client.post("/password/", {"oldpassword": old, "password1": new, "password2": new})
    assert User.objects.get().check_password(new)


@pytest.mark.parametrize(
    ("email", "member", "client_code", "reason"),
    [
        ("nobody", None, None, "not an e-mail address"),
        ("b@example.com", "", None, "is not known"),
        ("b@example.com", None, "Z", "Client Z is not known"),
        ("G@example.com", "G", None, "already has a sign-in"),
    ],
)
def test_a_user_that_cannot_be_created_is_refused(house, signed_in, email, member, client_code, reason):
    signed_in("G")
    with pytest.raises(Refusal, match=reason):
        create_user(email=email, member_code=member, client_code=client_code, actor="test")


def test_an_ended_session_sends_htmx_to_the_sign_in_page_whole(db, client):
    response = client.get("/reports/margin/", headers={"HX-Request": "true"})
    assert response.headers["HX-Redirect"].startswith("/sign-in/")
    assert "no-store" in response.headers["Cache-Control"]
