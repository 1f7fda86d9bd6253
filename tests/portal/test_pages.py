import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearing.reports.queries import REPORTS
from tests.books import LEI, MON, THU, TUE, WED, read_csv
from tests.pages import links, words


def test_a_member_reads_what_it_pays_or_receives_in_words(busy_house, signed_in):
    # G-ISA and N-OWN gain 5,000 and 10,000, and their margins were called on Monday.
    assert "You receive Overdue 15,000.00 EUR From the house, on Wednesday 17 June 2026 at 09:00" in words(
        signed_in("G").get("/member/")
    )
    page = words(signed_in("H").get("/member/"))
    assert "You pay Overdue 10,000.00 EUR To the house" in page
    assert "2 payments are overdue" in page
    assert "You receive 10,000.00 EUR From Sample General" in words(signed_in("N").get("/member/"))


def test_a_general_member_sees_the_members_that_it_clears_for(busy_house, signed_in):
    assert f"/statements/N/?date={TUE}" in links(signed_in("G").get("/member/"))
    assert "N receives 10,000.00 EUR" in words(signed_in("G").get("/statements/N/"))


@pytest.mark.parametrize("party", ["G", "N", "client", "administrator"])
def test_every_link_two_clicks_from_home_leads_to_a_page(busy_house, signed_in, party):
    session, seen, waiting = signed_in(party), set(), {"/"}
    for _ in range(3):
        responses = {url: session.get(url, follow=True) for url in waiting}
        assert {url: r.status_code for url, r in responses.items() if r.status_code != 200} == {}
        seen |= waiting
        waiting = {url for response in responses.values() for url in links(response)} - seen
    assert len(seen) > 20


@pytest.mark.parametrize(
    ("party", "url", "advice"),
    [
        ("G", "/member/", "No statement yet"),
        ("G", "/reports/margin/", "No day has been closed yet"),
        ("G", "/reports/trades/", "Try another date"),
        ("G", "/accounts/G-OWN/", "No figures for this day"),
        ("client", "/client/", "Individually segregated"),
        ("administrator", "/house/", "Upload its members"),
        ("administrator", "/house/close/", "Upload a day's prices and trades first"),
        ("administrator", "/house/payments/", "Nothing is waiting"),
    ],
)
def test_an_empty_page_says_what_comes_next(house, signed_in, party, url, advice):
    assert advice in words(signed_in(party).get(url))


def test_a_table_filters_sorts_and_exports_the_same_rows(busy_house, signed_in):
    session, url = signed_in("administrator"), "/reports/cash-flows/?kind=variation_margin&q=own&sort=-amount"
    rows = read_csv(session.get(f"{url}&format=csv").content)
    assert [(row["account"], row["amount"]) for row in rows] == [
        ("N-OWN", "10000.00"),
        ("I-OWN", "-5000.00"),
        ("H-OWN", "-10000.00"),
    ]
    fragment = session.get(url, headers={"HX-Request": "true"})
    assert "<html" not in fragment.text
    assert re.search("N-OWN.*I-OWN.*H-OWN.*Total −5,000.00 EUR", words(fragment))


def test_every_column_of_every_report_sorts_and_is_searched(busy_house, signed_in):
    session = signed_in("administrator")
    urls = [f"/reports/{name}/?sort=-{field.name}&q=e" for name, report in REPORTS.items() for field in report.fields]
    assert [url for url in urls if session.get(url).status_code != 200] == []


def test_pages_hold_every_row_once_whatever_the_ties(house, signed_in):
    house.day(MON, *["SEP,G-OWN,I-OWN,1,19000"] * 120)
    session = signed_in("G")
    pages = [session.get(f"/reports/trades/?sort=price&page={number}").text for number in (1, 2, 3)]
    ids = [trade for page in pages for trade in re.findall(r">(T\d+)<", page)]
    assert len(ids) == len(set(ids)) == 120


def test_totals_are_never_added_across_currencies(house, signed_in):
    house.day(MON, "SEP,G-OWN,I-OWN,1,18990", "FCOIN,G-COIN,I-COIN,1,59000")
    assert "Total 100.00 EUR Total 1,000.00 USD" in words(signed_in("G").get("/reports/cash-flows/"))


def test_an_accounts_margin_is_shown_step_by_step(house, signed_in):
    house.load(offsets="priority,first,second,first_delta,second_delta,credit\n1,IDX,ABC,1,1000,50")
    house.day(MON, "SEP,G-OWN,I-OWN,2,19000", "DEC,I-OWN,G-OWN,1,19030", "FABC,I-OWN,G-OWN,30,20")
    assert (
        "worst scenario 15,000.00 Time spreads 360.00 Offsets between classes −4,350.00 Initial margin 11,010.00"
        in words(signed_in("G").get("/accounts/G-OWN/"))
    )


@pytest.mark.parametrize(
    ("query", "status"),
    [("date=soon", 400), ("date=9999-12-31", 400), ("q=%00", 400), ("format=exe", 400), ("page=x&sort=nothing", 200)],
)
def test_a_mistyped_address_never_breaks_a_page(busy_house, signed_in, query, status):
    assert signed_in("G").get(f"/reports/positions/?{query}").status_code == status


def test_odd_names_and_codes_stay_text_and_still_link(house, signed_in):
    house.load(
        members=f"code,name,lei,equity\nG,<script>x</script>,{LEI},1",
        accounts="code,member,segment,type,registration\nG/1 <i>%41,G,derivatives,osa,net",
    )
    house.day(MON, "SEP,G/1 <i>%41,I-OWN,1,19000")
    session = signed_in("G")
    page = session.get("/member/")
    assert "<script>x" not in page.text
    assert "<i>" not in page.text
    (url,) = (url for url in links(page) if url.startswith("/accounts/"))
    assert "Account G/1 <i>%41" in words(session.get(url))


@pytest.mark.parametrize("url", ["/member/", "/statements/G/", "/reports/positions/", "/reports/margin/"])
def test_a_page_makes_no_more_queries_for_a_larger_book(busy_house, signed_in, url):
    session = signed_in("G")

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert session.get(url).status_code == 200
        return len(captured)

    def grow(day, numbers):
        codes = [f"G-{number}" for number in numbers]
        rows = "\n".join(f"{code},G,derivatives,osa,net" for code in codes)
        busy_house.load(accounts=f"code,member,segment,type,registration\n{rows}")
        busy_house.day(day, *(f"SEP,{code},I-OWN,1,18000" for code in codes))
        return queries()

    assert grow(WED, range(60)) == grow(THU, range(60, 200)) <= 70
