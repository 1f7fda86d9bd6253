from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from clearing.closing.models import Run
from clearing.closing.operations import start_close
from clearing.core.models import AuditEvent
from clearing.trades.models import Trade
from tests.books import MON, deposit, prices, trades


def upload(session, choices=None, **tables):
    files = [SimpleUploadedFile(f"{name}.csv", table.encode()) for name, table in tables.items()]
    return session.post("/house/upload/", {"tables": files, **(choices or {})}).text


def test_an_upload_is_stored_under_the_administrators_name(house, signed_in):
    assert "2 files" in upload(
        signed_in("administrator"), trades=trades(MON, "SEP,G-OWN,I-OWN,1,1"), prices=prices(MON)
    )
    assert AuditEvent.objects.get(action="load trades").actor == "administrator@example.com"


def test_a_preview_shows_the_rows_as_they_were_read_and_stores_nothing(house, signed_in):
    session, events = signed_in("administrator"), AuditEvent.objects.count()
    page = upload(session, {"preview": "on"}, prices="Date;Code;Price\n15/06/2026;SEP;19.000,5")
    assert all(text in page for text in ("Nothing is stored yet", "15 Jun 2026", "19,000.5"))
    assert "Nothing is stored yet" in upload(session, {"preview": "on"}, collateral=deposit(MON, "G", "G-OWN", 1))
    assert "account X is not known" in upload(session, {"preview": "on"}, trades=trades(MON, "SEP,X,I-OWN,1,1"))
    assert (house.report("prices", MON), house.report("deposits", MON), AuditEvent.objects.count()) == ([], [], events)


def test_a_refused_upload_shows_row_and_reason_and_stores_nothing(house, signed_in):
    page = upload(signed_in("administrator"), trades=trades(MON, "SEP,G-OWN,I-OWN,1,1", "SEP,X,I-OWN,1,1"))
    assert "trades.csv, row 3, column buyer: account X is not known" in page
    assert not Trade.objects.exists()
    assert "Choose at least one file" in upload(signed_in("administrator"))


def test_the_form_settles_what_a_file_leaves_open(house, signed_in):
    choices = {"kind": "prices", "decimal": "comma", "dates": "day-first"}
    page = upload(signed_in("administrator"), choices, export="date;code;price;source\n03/06/2026;SEP;19.000;x")
    assert "Columns ignored: source" in page
    assert house.figures("prices", "2026-06-03", "code", "price") == {"SEP": 19000}


def test_the_close_page_lists_what_is_missing_and_will_not_start(house, signed_in):
    house.open_day(MON, "SEP,G-OWN,I-OWN,1,19000", SEP=None)
    session = signed_in("administrator")
    assert "SEP has no price" in session.get("/house/close/").text
    assert "cannot close until" in session.post("/house/close/", {"date": MON}, follow=True).text
    assert not Run.objects.exists()


def test_progress_polls_until_the_close_ends(house, signed_in):
    house.open_day(MON, "SEP,G-OWN,I-OWN,1,19000")
    session = signed_in("administrator")
    first, second = (session.post("/house/close/", {"date": MON}).url for _ in range(2))
    assert first == second
    assert 'hx-trigger="every 1s"' in session.get(first, headers={"HX-Request": "true"}).text
    house.close(MON)
    ended = session.get(first, headers={"HX-Request": "true"}).text
    assert "The day is closed" in ended
    assert "hx-trigger" not in ended


def test_an_administrator_abandons_a_close(house, signed_in):
    house.open_day(MON)
    run = start_close(day=date(2026, 6, 15), actor="test")
    page = signed_in("administrator").post(f"/house/close/{run.pk}/abandon/", follow=True).text
    assert "abandoned by administrator@example.com" in page
