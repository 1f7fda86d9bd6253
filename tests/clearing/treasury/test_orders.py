import pytest
from lxml import etree

from clearing.core import outbox
from clearing.core.models import Channel, Outgoing
from clearing.formats.xml import text_at
from tests.books import HOUSE_IBAN, IBAN, LEI, MON, deposit

DEALS = ("SEP,G-OWN,I-OWN,1,18990", "FCOIN,G-COIN,I-COIN,1,59000")


@pytest.fixture
def sent(house, settings, tmp_path):
    """Monday's orders, by member and currency. G has collateral enough, so it receives."""
    settings.OUTGOING = tmp_path / "outgoing"

    def close_and_deliver():
        house.load(collateral=deposit(MON, "G", "G-OWN", 9000))
        house.load(collateral=deposit(MON, "G", "G-COIN", 20000, asset="USD"))
        house.day(MON, *DEALS)
        outbox.deliver(Channel.BANK)
        paths = {(m, c): f"{house.payment(MON, m, c)}.xml" for m in "GI" for c in ("EUR", "USD")}
        assert sorted(path.name for path in (settings.OUTGOING / "bank").iterdir()) == sorted(paths.values())
        return {key: etree.parse(settings.OUTGOING / "bank" / name).getroot() for key, name in paths.items()}

    return close_and_deliver


def with_accounts(house):
    house.load(
        members=f'code,name,lei,equity,bic\nI,"Ñ <Sample> & {"long " * 35}",{LEI},9000000,SMPLES10',
        banks=f"member,currency,bic,iban\n,EUR,SMPLGB20,{HOUSE_IBAN}\nI,EUR,SMPLGB30,{IBAN}\nG,EUR,SMPLGB30,{IBAN}",
    )


@pytest.mark.parametrize("on_file", [True, False], ids=["with bank accounts", "by LEI alone"])
def test_orders_are_valid_against_the_iso_20022_schemas(house, sent, shared_data, on_file):
    if on_file:
        with_accounts(house)
    for (member, _), order in sent().items():
        name = {"G": "pacs.009.001.08", "I": "pacs.010.001.03"}[member]
        schema = etree.XMLSchema(file=str(shared_data / "iso20022" / "xsd" / f"{name}.xsd"))
        assert schema.validate(order), schema.error_log


def test_an_order_names_the_right_sum_day_and_accounts(house, sent):
    with_accounts(house)
    orders = sent()
    paths = ("IntrBkSttlmAmt", "IntrBkSttlmDt", "DbtrAcct/Id/IBAN")
    debit, credit = orders["I", "EUR"], orders["G", "EUR"]
    assert [text_at(debit, f"FIDrctDbt/CdtInstr/DrctDbtTxInf/{p}") for p in paths] == ["9100.00", "2026-06-16", IBAN]
    assert [text_at(credit, f"FICdtTrf/CdtTrfTxInf/{p}") for p in paths] == ["100.00", "2026-06-16", HOUSE_IBAN]
    assert text_at(debit, "FIDrctDbt/CdtInstr/CdtrAcct/Id/IBAN") == HOUSE_IBAN
    assert text_at(credit, "FICdtTrf/CdtTrfTxInf/CdtrAcct/Id/IBAN") == IBAN
    assert orders["I", "USD"].find(".//{*}IntrBkSttlmAmt").attrib == {"Ccy": "USD"}


def test_an_order_that_the_gateway_has_taken_is_not_written_again(house, sent, settings):
    sent()
    for path in (settings.OUTGOING / "bank").iterdir():
        path.unlink()
    house.close(MON)
    outbox.deliver(Channel.BANK)
    assert list((settings.OUTGOING / "bank").iterdir()) == []


def test_an_order_that_cannot_be_written_waits_and_is_tried_again(house, settings, tmp_path):
    settings.OUTGOING = tmp_path / "in-the-way"
    settings.OUTGOING.touch()
    house.day(MON, DEALS[0])
    outbox.deliver(Channel.BANK)
    assert [message.error[:15] for message in outbox.undelivered()] == ["FileExistsError"] * 2
    settings.OUTGOING.unlink()
    Outgoing.objects.update(retry_at=None)
    outbox.deliver(Channel.BANK)
    assert len(list((settings.OUTGOING / "bank").iterdir())) == 2


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (f"G,GBP,SMPLGB20,{IBAN},", "must be EUR or USD"),
        (f"G,USD,SMPLGB20,{IBAN},own", "only through a settlement-bank sub-account"),
        (f"G,EUR,SMPL,{IBAN},", "is not a BIC"),
        (f"G,EUR,SMPLGB20,{IBAN[:-1]}8,", "is not an IBAN"),
        (f"X,EUR,SMPLGB20,{IBAN},", "member X is not known"),
    ],
)
def test_a_bank_account_that_cannot_be_right_is_refused(house, row, reason):
    assert reason in house.refusal(banks=f"member,currency,bic,iban,route\n{row}")
