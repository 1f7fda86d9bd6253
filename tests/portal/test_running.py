import json
import logging
import sys
from datetime import UTC, datetime, timedelta

import pytest
from django.db import OperationalError
from prometheus_client.parser import text_string_to_metric_families

from clearing.closing.models import Run, Step
from clearing.closing.operations import start_scheduled_close
from clearing.members.models import Notice
from clearing.rules.calendar import MADRID, parse_day
from portal import tasks
from portal.access import limits
from portal.access.tokens import create_token
from portal.notices.watching import watch_close
from portal.running.logs import JSONFormatter
from tests.books import MON, STANDING, TUE, firm, prices, refused

EVENING = datetime(2026, 6, 16, 21, tzinfo=MADRID)


def alerts():
    return list(Notice.objects.filter(topic="close", member=None).order_by("pk").values_list("subject", flat=True))


def test_the_portal_is_alive_without_its_database_but_not_ready(client, db, monkeypatch, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert client.get("/health/").json() == {"status": "ok"}
    assert client.get("/ready/").status_code == 200

    def away():
        raise OperationalError

    for pending, status in ((away, "no_database"), (lambda: {"core.0009"}, "needs_migration")):
        monkeypatch.setattr("portal.running.probes.pending_migrations", pending)
        assert (client.get("/ready/").status_code, client.get("/ready/").json()) == (503, {"status": status})


def test_the_house_is_told_once_of_a_close_that_stops_and_once_that_it_is_late(house, caplog):
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000")
    watch_close(EVENING)
    assert alerts() == []
    start_scheduled_close(now=EVENING)
    for minutes in (1, 59):
        watch_close(EVENING + timedelta(minutes=minutes))
    assert alerts() == ["The close of 16 Jun 2026 has stopped"]
    for minutes in (60, 61):
        watch_close(EVENING + timedelta(minutes=minutes))
    assert alerts()[1:] == ["The close of 16 Jun 2026 is late"]
    assert [record.fields["alarm"] for record in caplog.records] == ["failed", "late"]


def test_a_step_that_keeps_failing_raises_the_alarm(house, monkeypatch):
    house.open_day(MON, "SEP,G-OWN,I-OWN,1,19000")
    monkeypatch.setattr("clearing.closing.stages.issue_statement", lambda **_: 1 / 0)
    assert "step_failed" in refused(house.close, MON)
    watch_close(EVENING)
    assert alerts() == ["The close of 15 Jun 2026 is held up"]
    assert Step.objects.filter(failures=3)


@pytest.mark.parametrize(("friday", "monday"), [("2026-03-27", "2026-03-30"), ("2026-10-23", "2026-10-26")])
def test_a_schedule_that_crosses_a_clock_change_closes_each_business_day_once_at_nine(house, friday, monday):
    house.day(str(parse_day(friday) - timedelta(days=1)))
    house.load(prices=prices(friday))
    house.load(prices=prices(monday))
    start, started = datetime.fromisoformat(friday).replace(tzinfo=UTC), []
    for now in (start + timedelta(minutes=30 * n) for n in range(4 * 48)):
        if run := start_scheduled_close(now=now):
            started.append(f"{now.astimezone(MADRID):%F %R}")
            house.close(str(run.date))
    assert (started, Run.objects.count()) == ([f"{friday} 21:00", f"{monday} 21:00"], 3)


def test_metrics_are_the_houses_own(house, client):
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000")
    tasks.watch_close()

    def read(member):
        token = create_token(name="monitor", member=member, actor="test")
        return client.get("/api/v1/metrics/", headers={"Authorization": f"Bearer {token}"})

    assert read(firm("G")).status_code == 403
    families = text_string_to_metric_families(read(None).text)
    found = {" ".join([s.name, *s.labels.values()]): s.value for family in families for s in family.samples}
    expected = {"close_alarm late": 1, "close_alarm failed": 0, "outbox_waiting bank": 2, "payments_overdue": 2}
    assert {name: found[f"lonja_{name}"] for name in expected} == expected
    assert found["lonja_schedule_timestamp_seconds"] > 0


def test_logs_are_json_and_hold_no_secret(house, client, caplog):
    token = create_token(name="x", member=None, actor="test")
    caplog.set_level(logging.INFO)
    client.get("/invitation/hunter2/?q=hunter2", headers={"Authorization": f"Bearer {token}"})
    try:
        raise OSError(f"amqp://lonja:{'hunter' + '2'}@broker refused {token}")
    except OSError:
        logging.getLogger("any").error("At /password/reset/key/1-hunter2/", exc_info=sys.exc_info())
    lines = [json.loads(JSONFormatter().format(record)) for record in caplog.records]
    assert (lines[0]["route"], lines[0]["method"]) == ("invitation", "GET")
    assert "amqp://lonja:***@broker refused lonja_***" in lines[-1]["message"]
    assert "hunter2" not in str(lines)


def test_a_body_that_is_too_large_is_refused_by_its_stated_length(house, client, signed_in):
    assert client.post("/sign-in/", CONTENT_LENGTH=str(2 << 20)).status_code == 413
    assert signed_in("administrator").post("/house/upload/", CONTENT_LENGTH=str(257 << 20)).status_code == 413
    assert client.post("/api/v1/fix/", CONTENT_LENGTH=str(257 << 20)).json()["name"] == "file_too_large"


def test_production_settings_pass_djangos_check_and_a_new_house_has_no_sign_in(lonja):
    lonja.environment["LONJA_URL"] = "https://clearing.example"
    assert "no issues (0 silenced)" in lonja("check", "--deploy", "--fail-level", "WARNING")
    lonja.load(members=STANDING["members"])
    assert (
        lonja("shell", "--no-imports", "-c", "from portal.access.models import *; print(User.objects.count())") == "0\n"
    )
    lonja.environment["LONJA_SECRET_KEY"] = TUE
    assert b"50 characters or more" in lonja.run("verify").stderr


def test_one_persons_uploads_have_a_rate_that_leaves_others_alone(house, signed_in, monkeypatch):
    monkeypatch.setattr(limits, "MOST_UPLOADS_A_MINUTE", 2)
    busy, other = signed_in("administrator"), signed_in("operations")
    answers = [busy.post("/house/upload/", {"kind": "trades"}) for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert 0 < int(answers[-1].headers["Retry-After"]) <= 60
    assert (other.post("/house/upload/", {"kind": "trades"}).status_code, busy.get("/house/").status_code) == (200, 200)
