from datetime import date, timedelta

from clearing.rules.calendar import Calendar, payment_day


def test_easter_is_skipped_both_ways():
    assert Calendar().shut_for(date(2025, 4, 18)) == "Good Friday"
    assert Calendar().after(date(2025, 4, 17)) == date(2025, 4, 22)
    assert Calendar().before(date(2025, 4, 22)) == date(2025, 4, 17)


def test_the_house_can_shut_and_open_days():
    amended = Calendar(amendments={date(2026, 6, 16): "Strike", date(2026, 5, 1): None})
    assert amended.after(date(2026, 6, 15)) == date(2026, 6, 17)
    assert amended.shut_for(date(2026, 5, 1)) is None


def test_a_payment_waits_for_a_day_on_which_money_moves():
    trading = Calendar(amendments={date(2026, 5, 1): None})
    assert payment_day(date(2026, 4, 30), trading=trading, payments=Calendar("XECB")) == date(2026, 5, 4)


def test_the_calendar_gives_madrids_trading_days_from_2008_to_2025(shared_data):
    lines = (shared_data / "history" / "xmad.csv").read_text().splitlines()[1:]
    traded = {day for line in lines if (day := date.fromisoformat(line[:10])).year >= 2008}
    days = (date(2008, 1, 1) + timedelta(n) for n in range((date(2026, 1, 1) - date(2008, 1, 1)).days))
    assert {day for day in days if not Calendar().shut_for(day)} == traded
