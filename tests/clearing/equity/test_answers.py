"""The link to the depository: what goes out, and every way in which an answer can come."""

from datetime import date

import pytest
from lxml import etree

from clearing.core.models import Outgoing
from clearing.equity.answers import match_answer, record_result, set_answer_aside
from clearing.equity.buy_ins import send_again
from clearing.equity.holds import hold_sale, release_sale
from clearing.equity.queries import waiting_answers
from clearing.loading.operations import File, load_files, read_paths
from tests.books import DONE, FRI, THU, TUE, WED, account, refused
from tests.equities import ISIN, NEW_ISIN, SALE, SHORT


@pytest.fixture
def sale(house):
    house.run(SALE, days=2)
    return house.instruction("G-OMNI")


def confirmation(reference, shares, cash, *, before=0, day=WED, isin=ISIN, way="DELI"):
    return f"""<Document xmlns="urn:iso:std:iso:20022:tech:xsd:sese.025.001.09"><SctiesSttlmTxConf>
        <TxIdDtls><AcctOwnrTxId>{reference}</AcctOwnrTxId><SctiesMvmntTp>{way}</SctiesMvmntTp></TxIdDtls>
        <TradDtls><FctvSttlmDt><Dt><Dt>{day}</Dt></Dt></FctvSttlmDt></TradDtls><FinInstrmId><ISIN>{isin}</ISIN></FinInstrmId>
        <QtyAndAcctDtls><SttldQty><Qty><Unit>{shares}</Unit></Qty></SttldQty>
        <PrevslySttldQty><Unit>{before}</Unit></PrevslySttldQty></QtyAndAcctDtls>
        <SttldAmt><Amt Ccy="EUR">{cash}</Amt><CdtDbtInd>CRDT</CdtDbtInd></SttldAmt></SctiesSttlmTxConf></Document>"""


def advice(reference, code, hour, status=("SttlmSts", "Flng")):
    outer, inner = status
    return f"""<AppHdr><CreDt>{WED}T{hour:02}:00:00Z</CreDt></AppHdr><Document><SctiesSttlmTxStsAdvc>
        <TxId><AcctOwnrTxId>{reference}</AcctOwnrTxId></TxId>
        <{outer}><{inner}><Rsn><Cd><Cd>{code}</Cd></Cd></Rsn></{inner}></{outer}></SctiesSttlmTxStsAdvc></Document>"""


def load(*messages):
    return load_files([File("in.xml", f"<Batch>{''.join(messages)}</Batch>".encode())], **DONE)[0].tally


def test_every_message_is_valid_against_its_schema(house, shared_data):
    house.load(participants="account,bic,settlement_account\nG-OMNI,SMPLGB20,SAFE-1")
    house.load(actions=f"id,underlying,date,kind,before,after\nA,SH,{WED},bonus,3,4\nB,SH,{THU},split,1,2")
    house.run(SALE, "SH,I-EQ,G-EQ,1,1", "SH,G-EQ,I-EQ,1,2")
    held = {"account": account("G-OMNI"), "sale": "E1", **DONE}
    hold_sale(**held, quantity=600)
    house.run()
    for quantity in (100, 500):
        release_sale(**held, quantity=quantity)
    answers = house.answer(has={"SAFE-1": 10})
    house.run(days=3, has={"SAFE-1": 0})
    documents = [etree.fromstring(message.body.encode()) for message in Outgoing.objects.filter(channel="depository")]
    kinds = set()
    for document in (*documents, *etree.fromstring(answers[0].content)):
        kinds.add(kind := etree.QName(document).namespace.rpartition(":")[2])
        etree.XMLSchema(file=shared_data / "iso20022" / "xsd" / f"{kind}.xsd").assertValid(document)
    assert sorted(kind[5:8] for kind in kinds) == ["020", "023", "024", "025", "030"]


def test_other_depositories_messages_are_read_and_wait_for_a_person(house, shared_data):
    files = read_paths(sorted((shared_data / "iso20022" / "samples" / "prowide").glob("sese.*")))
    assert [[loaded.tally.added for loaded in load_files(files, **DONE)] for _ in range(2)] == [[1, 1], [0, 0]]
    assert [(a.reference, a.news, a.cash) for a in waiting_answers()] == [
        ("115", "noted", None),
        ("FOO", "settled", -1),
    ]


def test_parts_count_once_in_any_order(house, sale):
    first, second = confirmation(sale, 300, 3000), confirmation(sale, 300, 3000, before=300)
    assert (load(second, second).added, load(first, second).added) == (1, 1)
    assert (house.open()[0], waiting_answers().count()) == (("G-OMNI", "trades", -400, 4000), 0)


def test_the_latest_status_counts_whenever_it_arrives_and_none_reopens_what_has_settled(house, sale):
    purchase = house.instruction("H-EQ")
    load(advice(purchase, "CLAC", 15), confirmation(sale, 1000, 10000))
    load(advice(purchase, "MONY", 10), advice(sale, "LACK", 16))
    house.end_day()
    assert house.fails("cause") == {"H-EQ": ("counterparty",)}


def test_a_late_confirmation_refunds_the_days_after_it_and_changes_no_closed_day(house, sale):
    house.answer(has=SHORT)
    house.end_day()
    house.end_day()
    before = house.report("statement", THU, "G"), house.report("instructions", THU)
    load(confirmation(sale, 1000, 10000, day=THU))
    house.end_day()
    assert (house.flows(FRI), before) == (
        {"G-OMNI fail_cost": 50},
        (house.report("statement", THU, "G"), house.report("instructions", THU)),
    )


@pytest.mark.parametrize(
    ("figures", "more", "remark"),
    [
        ((1001, 10010), {}, "It settles −1,001 shares, and −1,000 are open"),
        ((1000, 10000), {"way": "RECE"}, "It settles 1,000 shares"),
        ((1000, "9999.99"), {}, "where 10,000.00 is due"),
        ((500, 4000), {}, "where 5,000.00 is due"),
        ((1000, 10000), {"isin": NEW_ISIN}, f"is for {ISIN}"),
        ((1000, 10000), {"day": TUE}, "not due until"),
    ],
)
def test_an_answer_that_does_not_fit_changes_nothing_and_waits(house, sale, figures, more, remark):
    load(confirmation(sale, *figures, **more))
    assert (remark in waiting_answers().get().remark, house.open()[0][2]) == (True, -1000)
    set_answer_aside(answer=waiting_answers().get(), reason="Asked again", actor="test")
    assert not waiting_answers()


def test_a_person_matches_an_unknown_reference(house, sale):
    load(confirmation("TYPO", 1000, 10000))
    answer = waiting_answers().get()
    assert "does_not_fit" in refused(match_answer, answer=answer, instruction=house.instruction("H-EQ"), **DONE)
    match_answer(answer=answer, instruction=sale, **DONE)
    assert (len(house.open()), waiting_answers().count()) == (1, 0)


def test_a_rejected_instruction_waits_until_it_is_sent_again(house, sale):
    load(advice(sale, "SAFE", 9, ("PrcgSts", "Rjctd")))
    assert "has rejected it" in waiting_answers().get().remark
    send_again(instruction=sale, **DONE)
    house.run()
    assert not waiting_answers()
    house.assert_done()


def test_a_table_or_a_person_can_give_the_results(house, sale):
    table = f"id,date,instruction,status,shares,cause\nR1,{WED},{sale},settled,250,\nR2,{WED},{sale},failed,,shares"
    assert [house.load(results=table)["results"].added for _ in range(2)] == [2, 0]
    assert "already stored" in house.refusal(results=table.replace("250", "251"))
    record_result(instruction=sale, news="settled", day=date.fromisoformat(WED), shares=50, cause="", **DONE)
    house.end_day()
    assert house.fails("shares", "cash", "cause")["G-OMNI"] == ("-700", "7000.00", "shares")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"shares": "1.5"}, "not a whole number of shares"),
        ({"cash": "1,000"}, "not an amount in cents"),
        ({"day": "17/06/2026"}, "is not a date"),
        ({"way": "SIDE"}, "must be RECE or DELI"),
        ({"day": THU}, f"Close {WED} first"),
    ],
)
def test_a_bad_message_is_refused_with_all_of_its_file(house, sale, change, reason):
    bad = confirmation(sale, **{"shares": 1, "cash": 10, "before": 1, **change})
    assert reason in refused(load, confirmation(sale, 1, 10), bad)
    assert house.open()[0][2] == -1000
