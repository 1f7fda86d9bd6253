import re
import time
from datetime import timedelta

import pytest
from allauth.mfa.models import Authenticator
from django.db.models import F
from django.test import Client

from clearing.approvals.models import Proposal
from clearing.core.models import AuditEvent, Outgoing
from clearing.members.models import Account
from clearing.refusals import Refusal
from portal.access.models import Token, User
from portal.access.operations import create_user
from tests.codes import totp
from tests.pages import approve_latest, send, words

PHRASE = "a long new phrase"


@pytest.fixture(autouse=True)
def mail_through_the_outbox(settings):
    settings.EMAIL_BACKEND = "portal.access.adapters.OutboxBackend"


@pytest.fixture
def credentials(house):
    password = create_user(email="Ops@Example.com", member_code="g", client_code=None, actor="test")
    return {"login": "ops@example.com", "password": password}


def mailed_link(to):
    return re.search(r"http://testserver(\S+)", Outgoing.objects.filter(recipient=to).latest("pk").body)[1]


def where(response):
    return response.request["PATH_INFO"]


def set_up_app(client):
    secret = re.search(r'value="([A-Z2-7]{32})"', client.get("/security/app/").text)[1]
    client.post("/security/app/", {"code": totp(secret)})
    return secret


def test_a_password_alone_opens_nothing_but_the_setting_up_of_a_second_factor(
    credentials, client, django_capture_on_commit_callbacks
):
    assert "Set up a second factor to go on" in send(client, "/sign-in/", **credentials)
    assert {client.get(url).url for url in ("/member/", "/reports/margin/?format=csv", "/tokens/")} == {"/security/"}
    assert client.post("/tokens/", {"name": "x", "areas": "books", "days": 1}).url == "/security/"
    with django_capture_on_commit_callbacks(execute=True):
        secret = set_up_app(client)
    assert client.get("/member/").status_code == 200

    client.post("/sign-out/")
    assert where(client.post("/sign-in/", credentials, follow=True)) == "/sign-in/second-factor/"
    assert "Incorrect code" in send(client, "/sign-in/second-factor/", code=totp(secret, 5))
    assert where(client.post("/sign-in/second-factor/", {"code": totp(secret, 1)}, follow=True)) == "/member/"
    actions = set(AuditEvent.objects.filter(actor="ops@example.com").values_list("action", flat=True))
    assert actions == {"sign in", "sign out", "add second factor", "fail second factor"}


def test_the_last_second_factor_cannot_be_removed(credentials, client):
    client.post("/sign-in/", credentials)
    set_up_app(client)
    assert "cannot deactivate" in send(client, "/security/app/remove/")
    assert Authenticator.objects.filter(type="totp").exists()


def test_sign_in_is_throttled_and_failures_are_recorded(credentials, client):
    for _ in range(5):
        assert "not correct" in send(client, "/sign-in/", **{**credentials, "password": "guess"})
    assert "Too many failed login attempts" in send(client, "/sign-in/", **credentials)
    assert AuditEvent.objects.filter(action="fail sign-in", subject="ops@example.com").count() == 5


@pytest.mark.parametrize(
    ("pauses", "alive"), [([29, 29], True), ([31], False), ([25] * 29, False)], ids=["busy", "idle", "too long"]
)
def test_a_session_ends_after_30_idle_minutes_or_12_hours(house, signed_in, monkeypatch, pauses, alive):
    session, clock = signed_in("G"), time.time()
    monkeypatch.setattr("portal.access.middleware.time", type("Clock", (), {"time": lambda: clock}))
    answers = []
    for minutes in pauses:
        clock += 60 * minutes
        answers.append(session.get("/reports/").status_code)
    assert answers == [200] * (len(pauses) - 1) + [200 if alive else 302]


def test_an_ended_session_sends_htmx_to_the_sign_in_page_whole(db, client):
    response = client.get("/reports/margin/", headers={"HX-Request": "true"})
    assert response.headers["HX-Redirect"].startswith("/sign-in/")
    assert "no-store" in response.headers["Cache-Control"]


def test_a_user_changes_its_own_password(credentials, client):
    client.post("/sign-in/", credentials)
    set_up_app(client)
    client.post("/password/", {"oldpassword": credentials["password"], "password1": PHRASE, "password2": PHRASE})
    assert User.objects.get().check_password(PHRASE)


def test_a_forgotten_password_is_reset_once_by_mail_and_the_second_factor_stays(house, signed_in, client):
    old_session = signed_in("G")
    pages = [send(client, "/password/reset/", email=email) for email in ("g@example.com", "nobody@example.com")]
    assert (pages[0], Outgoing.objects.count()) == (pages[1], 1)
    link = mailed_link("g@example.com")
    assert "password is changed" in send(client, client.get(link).url, password1=PHRASE, password2=PHRASE)
    assert "Bad Token" in words(Client().get(link, follow=True))
    assert old_session.get("/member/").status_code == 302
    assert where(client.post("/sign-in/", {"login": "g@example.com", "password": PHRASE}, follow=True)).endswith(
        "factor/"
    )


def test_a_members_administrator_invites_a_colleague_whose_link_works_once(house, signed_in, client):
    assert "on its way" in send(signed_in("G"), "/users/invite/", email="New@example.com", role="member_viewer")
    link = mailed_link("new@example.com")
    assert "too short" in send(client, link, new_password1="short", new_password2="short")
    assert "Your password is set" in send(client, link, new_password1=PHRASE, new_password2=PHRASE)
    user = User.objects.get(email="new@example.com")
    assert (user.member.code, user.role, user.check_password(PHRASE)) == ("G", "member_viewer", True)
    assert client.get(link).status_code == 404


def test_an_invitation_expires_and_a_new_one_replaces_it(house, signed_in, client):
    manager = signed_in("G")
    send(manager, "/users/invite/", email="new@example.com", role="member_viewer")
    first = mailed_link("new@example.com")
    send(manager, f"/users/{User.objects.latest('pk').pk}/", action="invitation")
    second = mailed_link("new@example.com")
    assert [client.get(link).status_code for link in (first, second)] == [404, 200]
    User.objects.update(invited_at=F("invited_at") - timedelta(days=7, seconds=1))
    assert client.get(second).status_code == 404


@pytest.mark.parametrize(
    ("party", "query", "role"),
    [
        ("administrator", "", "operations"),
        ("administrator", "?member=H", "member_operator"),
        ("G", "?client=FUND", "client"),
    ],
)
def test_every_other_invitation_needs_a_second_person_at_the_house(house, signed_in, party, query, role):
    assert "Sent for approval" in send(signed_in(party), f"/users/invite/{query}", email="new@example.com", role=role)
    assert not Outgoing.objects.exists()
    assert "Approved, and done" in approve_latest(signed_in("risk"))
    assert (User.objects.get(email="new@example.com").role, Outgoing.objects.count()) == (role, 1)


def test_a_member_gives_no_role_and_manages_no_user_outside_its_firm(house, signed_in):
    manager, colleague = signed_in("H"), signed_in("viewer").user
    assert "Select a valid choice" in send(manager, "/users/invite/", email="x@example.com", role="administrator")
    assert {manager.get(f"/users/invite/?{query}").status_code for query in ("member=G", "client=FUND")} == {404}
    assert "viewer@" not in words(manager.get("/users/"))
    assert "is one of member_administrator" in send(
        signed_in("G"), f"/users/{colleague.pk}/", action="role", role="risk"
    )
    assert "Another administrator must" in send(manager, f"/users/{manager.user.pk}/", action="off")


@pytest.mark.parametrize("change", [{"action": "off"}, {"action": "role", "role": "member_viewer"}])
def test_losing_rights_ends_a_users_sessions_tokens_and_requests(house, signed_in, change):
    leaver = signed_in("G")
    send(leaver, "/tokens/", name="x", areas="books", days=5)
    send(leaver, "/firms/G/collateral/deposit/", place=Account.objects.get(code="G-OWN").pk, asset="EUR", quantity=5)
    request = Proposal.objects.get()
    send(signed_in("administrator"), f"/users/{leaver.user.pk}/", **change)
    if change["action"] == "role":
        approve_latest(signed_in("risk"))
    request.refresh_from_db()
    assert (leaver.get("/member/").status_code, Token.objects.get().status, request.status) == (
        302,
        "revoked",
        "withdrawn",
    )


def test_an_administrator_resets_a_lost_second_factor(house, signed_in):
    lost = signed_in("viewer")
    send(signed_in("G"), f"/users/{lost.user.pk}/", action="second_factor")
    assert lost.get("/member/").url.startswith("/sign-in/")
    assert signed_in("viewer").get("/member/").url == "/security/"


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


def test_an_older_session_must_confirm_itself_before_it_sees_the_recovery_codes(credentials, client):
    client.post("/sign-in/", credentials)
    set_up_app(client)
    assert client.get("/security/codes/").status_code == 200
    session = client.session
    session["signed_in_at"] -= 600
    session.save()
    confirm = client.get("/security/codes/").url
    assert where(client.post(confirm, {"password": credentials["password"]}, follow=True)) == "/security/codes/"
