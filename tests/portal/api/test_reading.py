import pytest

from clearing.reports.queries import REPORTS, Area
from tests.books import MON, TUE, WED, trades


def test_every_report_gives_the_same_rows_two_at_a_time(busy_house, program):
    busy_house.load(trades=f"id,date,contract,buyer,seller,quantity,price,time\nX,{WED},SEP,G-OWN,I-OWN,1,19000,10:00")
    busy_house.day(WED, "SEP,G-OWN,H-OWN,1,19000")
    house, paged = program("administrator", *Area), 0
    for name in REPORTS.keys() - {"audit"}:
        whole, rows = house.read(f"/reports/{name}/?date={WED}")["results"], []
        following = f"/api/v1/reports/{name}/?date={WED}&limit={max(len(whole) // 3, 1)}"
        while following:
            page = house.get(following).json()
            rows, following, paged = rows + page["results"], page["next"], paged + 1
        assert rows == whole, name
    assert paged > len(REPORTS) + 40


def test_a_close_between_two_pages_does_not_change_the_day(busy_house, program):
    member = program("G", "clearing", "books")
    following = member.read("/reports/margin/?limit=1")["next"]
    busy_house.day(WED)
    assert member.get(following).json()["results"][0]["date"] == TUE
    assert member.get(following + "x").json()["name"] == "bad_request"
    assert {row["date"] for row in member.read(f"/reports/statements/?since={TUE}&member=G")["results"]} == {TUE, WED}


@pytest.mark.parametrize(
    ("path", "status", "name"),
    [
        ("/reports/margin/?acount=G-OWN", 400, "unknown_fields"),
        ("/reports/margin/?limit=0", 400, "bad_request"),
        ("/statements/I/", 404, "not_found"),
        (f"/statements/?since={TUE}&date={MON}", 400, "invalid_fields"),
        ("/house/drill/", 403, "permission_denied"),
        ("/forecast/", 403, "permission_denied"),
        ("/nothing/", 404, "not_found"),
    ],
)
def test_an_error_has_a_name(program, path, status, name):
    response = program("G", "clearing", "books", "risk").get(f"/api/v1{path}")
    assert (response.status_code, response.json()["name"]) == (status, name)


def test_a_token_that_only_reads_can_simulate(busy_house, program):
    busy_house.load(trades=trades(WED, "SEP,G-ISA,I-OWN,1,19500"))
    asked = {"account": "G-ISA", "open_trades": True, "trades": [{"contract": "SEP", "quantity": 1}]}
    status, rows = program("client", "risk").write("/simulator/", **asked, moves=[{"price": "-0.5"}])
    assert (status, rows[0]["start"], rows[0]["simulated"], rows[3]["simulated"]) == (
        200,
        "18000.00",
        "27000.00",
        "-2925.00",
    )


def test_calls_beyond_the_limit_are_told_when_to_come_back(program, settings):
    settings.API_CALLS_A_MINUTE, busy, other = 2, program("G", "clearing"), program("G", "clearing")
    *_, last = (busy.get("/api/v1/reports/") for _ in range(3))
    assert (last.status_code, last.json()["name"], "Retry-After" in last.headers) == (429, "throttled", True)
    assert other.get("/api/v1/reports/").status_code == 200
