import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from clearing.approvals.models import Proposal
from clearing.core.models import AuditEvent
from clearing.trades.models import Amendment
from clearing.treasury.models import Movement
from tests.books import WED, prices
from tests.fix import report
from tests.pages import approve_latest

DEPOSIT = "/firms/G/collateral/deposit/"
LEG = {"trade": "T", "side": "buy", "source": "G-DAY"}


@pytest.fixture
def traded(busy_house):
    busy_house.load(trades=f"id,date,contract,buyer,seller,quantity,price\nT,{WED},SEP,G-DAY,I-OWN,10,18990")


def test_a_write_is_done_once_under_its_key(traded, program):
    giver, asked = program("G", "act"), {**LEG, "target": "G-ISA", "quantity": 4}
    assert giver.write("/desk/allocation/", "k", **asked | {"quantity": 11})[0] == 400
    first, again = (giver.write("/desk/allocation/", "k", **asked) for _ in range(2))
    assert (first[0], again, Amendment.objects.count()) == (200, first, 2)
    assert giver.write("/desk/allocation/", "k", **asked | {"quantity": 5})[1]["name"] == "key_reused"
    assert AuditEvent.objects.filter(action="call the API", actor="g@example.com").count() == 1


def test_another_members_program_takes_up_a_trade(traded, program):
    giver, taker = program("G", "act", "affairs"), program("H", "approve", "affairs")
    status, asked = giver.write("/desk/give-up/", **LEG, target="H-OWN", quantity=4)
    (waiting,) = taker.read("/reports/requests/?status=waiting")["results"]
    assert (status, waiting["id"]) == (202, asked["request"])
    assert taker.write(asked["address"], action="approve")[1]["status"] == "approved"
    assert {"fact": "Status", "value": "approved"} in giver.read(asked["address"])


def test_a_token_is_no_way_around_four_eyes_or_its_makers_role(program, signed_in):
    own, place = program("G", "act", "approve"), program("G", "act").read(DEPOSIT)["fields"][0]
    fields = {place["name"]: place["choices"][0], "asset": "EUR", "quantity": "1000.50"}
    address = own.write(DEPOSIT, **fields)[1]["address"]
    assert own.write(address, action="approve")[1]["name"] == "own_proposal"
    assert (program("administrator", "act").write(address, action="approve")[0], Movement.objects.count()) == (403, 0)
    approve_latest(signed_in("operator"))
    assert str(Movement.objects.get().quantity) == "1000.50"

    answers = [program("G", "treasury").write(DEPOSIT), own.write("/house/close/"), program("I", "act").write(DEPOSIT)]
    assert [status for status, _ in answers] == [403, 403, 404]
    assert own.write("/tokens/")[0] == 404


@pytest.mark.parametrize(
    ("fields", "name", "field"),
    [
        ({"target": "X"}, "invalid_fields", "target"),
        ({"quantity": 1.0}, "parse_error", None),
        ({"quantty": 1}, "unknown_fields", "quantty"),
        ({"trade": "\ud800"}, "parse_error", None),
        ({"trade": "\0"}, "invalid_fields", "trade"),
    ],
)
def test_each_bad_field_is_named_and_no_float_is_taken(traded, program, fields, name, field):
    status, error = program("G", "act").write(
        "/desk/allocation/", **{**LEG, "target": "G-ISA", "quantity": 1, **fields}
    )
    assert (status, error["name"], next((p["field"] for p in error["problems"]), None)) == (400, name, field)
    assert not Proposal.objects.exists()


def test_the_houses_program_loads_a_day_and_starts_its_close(program):
    house = program("administrator", "act", "trade_feed", "books")
    assert house.write("/house/close/", date=WED)[1]["name"] == "missing_prices"
    feed = report("F1", more=[(75, "20260617")])
    assert house.post("/api/v1/fix/", feed, content_type="text/plain").json()["added"] == 1
    assert house.post("/api/v1/house/upload/", {"tables": SimpleUploadedFile("prices.csv", prices(WED).encode())})
    (run,) = house.read(house.write("/house/close/", date=WED)[1]["address"])
    assert (run["date"], run["status"]) == (WED, "running")
