import re
from datetime import timedelta

import pytest
from django.db.models import F

from clearing.core import sql
from portal.access.models import Token
from tests.books import MON
from tests.pages import send


@pytest.fixture
def get(busy_house, signed_in, client):
    """Reads as a token of member N that may see only the days' clearing."""
    secret = re.search(r"lonja_\S+", send(signed_in("N"), "/tokens/", name="Back office", areas="clearing", days=30))[0]

    def read(path, token=secret):
        return client.get(f"/api/v1/reports/{path}", headers={"Authorization": f"Bearer {token}"})

    read.secret = secret
    return read


def test_a_token_reads_its_own_members_figures_as_decimal_strings(get):
    (row,) = get(f"margin/?date={MON}").json()["results"]
    assert (row["account"], row["initial_margin"]) == ("N-OWN", "18000.00")
    assert {report["area"] for report in get("").json()} == {"clearing"}


@pytest.mark.parametrize(
    ("path", "status", "name"),
    [
        ("payments/", 403, "permission_denied"),
        ("ledger/", 404, "not_found"),
        ("margin/?about=G", 404, "not_found"),
        ("margin/?date=2026-06-19", 404, "day_not_closed"),
        ("margin/?date=soon", 400, "bad_request"),
    ],
)
def test_an_error_has_a_name(get, path, status, name):
    assert (get(path).status_code, get(path).json()["name"]) == (status, name)


def test_the_secret_is_stored_nowhere_and_shown_once(get, signed_in):
    tables = ("access_token", "core_auditevent", "django_session")
    assert get.secret not in str([sql.fetch(f"SELECT * FROM {table}") for table in tables])
    assert get.secret not in signed_in("N").get("/tokens/").text
    assert get("", token=Token.objects.get().digest).status_code == 401


def test_a_token_expires(get):
    Token.objects.update(expires_at=F("expires_at") - timedelta(days=30))
    assert get("").status_code == 401


@pytest.mark.parametrize("party", ["N", "administrator"])
def test_its_owner_or_the_house_revokes_it(get, signed_in, party):
    assert "no longer works" in send(signed_in(party), f"/tokens/{Token.objects.get().pk}/revoke/")
    assert get("").status_code == 401
