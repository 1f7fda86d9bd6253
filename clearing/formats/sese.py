"""The depository's messages: sese.023, sese.030 and sese.020 out; sese.024 and sese.025 in.

The house instructs in the participant's name, so shares and cash are from the participant's side both ways.
"""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from clearing.formats.cells import Unreadable
from clearing.formats.xml import Element, find_all, read_xml, signed_amount, text_at, write_xml
from clearing.refusals import Problem, Refusal
from clearing.rules.calendar import MADRID
from clearing.rules.equity import Cause, News

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:"
_CONFIRMATION, _ADVICE = "SctiesSttlmTxConf", "SctiesSttlmTxStsAdvc"
_NUMBER = re.compile(r"\+?[0-9]{1,15}(\.[0-9]{0,17})?")
_CAUSES = {
    **dict.fromkeys(("LACK", "PREA"), Cause.SHARES),
    "MONY": Cause.CASH,
    **dict.fromkeys(("CLAC", "CMON", "AWSH", "AWMO", "PRCY"), Cause.COUNTERPARTY),
}


@dataclass(frozen=True)
class Order:
    reference: str
    transaction_type: str
    trade_date: date
    settlement_date: date
    isin: str | None
    security: str
    shares: int
    cash: Decimal
    currency: str
    held: bool
    participant: str
    safekeeping: str
    house: str

    @property
    def kind(self) -> dict[str, str]:
        """With no shares, a payment goes as a purchase of none."""
        receives = self.shares > 0 if self.shares else self.cash < 0
        return {"SctiesMvmntTp": "RECE" if receives else "DELI", "Pmt": "APMT" if self.cash else "FREE"}


def instruction(order: Order) -> bytes:
    own, house = _party(order.participant), _party(order.house)
    delivers = order.kind["SctiesMvmntTp"] == "DELI"
    body = {
        "TxId": order.reference,
        "SttlmTpAndAddtlParams": order.kind,
        "TradDtls": {"TradDt": {"Dt": {"Dt": order.trade_date}}, "SttlmDt": {"Dt": {"Dt": order.settlement_date}}},
        "FinInstrmId": {"ISIN": order.isin, "Desc": order.security},
        "QtyAndAcctDtls": {"SttlmQty": {"Qty": {"Unit": abs(order.shares)}}, "SfkpgAcct": {"Id": order.safekeeping}},
        "SttlmParams": {
            "HldInd": {"Ind": str(order.held).lower()},
            "SctiesTxTp": {"Cd": order.transaction_type},
            "SttlmTxCond": {"Cd": "NOMC"},  # The house raises the claims, so the depository must not.
            "PrtlSttlmInd": "PART",
        },
        "DlvrgSttlmPties": own if delivers else house,
        "RcvgSttlmPties": house if delivers else own,
        "SttlmAmt": amount(order.cash, order.currency),
    }
    return write_xml(NAMESPACE + "sese.023.001.09", {"SctiesSttlmTxInstr": body})


def release(order: Order, quantity: int | None) -> bytes:
    """Of `quantity` more shares, or of all that is left."""
    body = {
        "SfkpgAcct": {"Id": order.safekeeping},
        "ReqDtls": {"Ref": {"AcctOwnrTxId": order.reference}, "HldInd": {"Ind": "false"}},
        "AddtlInf": {"Qty": {"Unit": quantity}} if quantity else None,
    }
    return write_xml(NAMESPACE + "sese.030.001.08", {"SctiesSttlmCondsModReq": body})


def cancellation(order: Order) -> bytes:
    body = {
        "AcctOwnrTxId": {"SctiesSttlmTxId": {"TxId": order.reference, **order.kind}},
        "SfkpgAcct": {"Id": order.safekeeping},
    }
    return write_xml(NAMESPACE + "sese.020.001.06", {"SctiesTxCxlReq": body})


def amount(cash: Decimal, currency: str) -> dict[str, Any] | None:
    return signed_amount(cash, currency) if cash else None


def _party(bic: str) -> dict[str, Any] | None:
    return {"Pty1": {"Id": {"AnyBIC": bic}}} if bic else None


@dataclass(frozen=True)
class Reply:
    """What the depository says of one instruction. What it leaves out is None or empty."""

    reference: str
    news: str
    identity: str = ""
    """Tells it from any other reply, but not from itself when sent again."""
    at: datetime | None = None
    effective: date | None = None
    shares: int | None = None
    cash: Decimal | None = None
    currency: str = ""
    isin: str = ""
    cause: str = ""
    reason: str = ""


def is_reply(content: bytes) -> bool:
    return b"SctiesSttlmTx" in content.replace(b"\0", b"")


def read_replies(name: str, content: bytes) -> list[Reply]:
    """One message or several, bare or in any envelope."""
    try:
        messages = list(read_xml(content).iter(f"{{*}}{_CONFIRMATION}", f"{{*}}{_ADVICE}"))
        if not messages:
            raise Unreadable("it holds no sese.024 status advice and no sese.025 confirmation")
        return [_confirmation(m) if str(m.tag).endswith(_CONFIRMATION) else _advice(m) for m in messages]
    except Unreadable as error:
        raise Refusal("unreadable_file", "Nothing was stored.", [Problem(str(error), name)]) from error


def _header(message: Element, name: str) -> str:
    document = message.getparent()
    before = None if document is None else document.getprevious()
    return text_at(before, name) if before is not None and str(before.tag).endswith("AppHdr") else ""


def _required(message: Element, *paths: str) -> str:
    if not (text := text_at(message, *paths)):
        raise Unreadable(f"the message at line {message.sourceline} has no {paths[0]}")
    return text


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text if "T" in text else text[:10])
        if not 1900 < moment.year < 2200:
            raise ValueError(text)
    except ValueError as error:
        raise Unreadable(f"'{text[:40]}' is not a date") from error
    return moment.astimezone(MADRID) if moment.tzinfo else moment.replace(tzinfo=MADRID)


def _number(text: str, places: int) -> Decimal:
    if not _NUMBER.fullmatch(text) or Decimal(text).normalize().as_tuple().exponent < -places:  # type: ignore[operator]
        raise Unreadable(f"'{text[:40]}' is not {'an amount in cents' if places else 'a whole number of shares'}")
    return Decimal(text)


def _sign(message: Element, path: str, plus: str, minus: str) -> int:
    if (code := _required(message, path)) not in (plus, minus):
        raise Unreadable(f"its {path} is '{code[:40]}', and must be {plus} or {minus}")
    return 1 if code == plus else -1


def _confirmation(message: Element) -> Reply:
    reference = _required(message, "TxIdDtls/AcctOwnrTxId")[:64]
    if text_at(message, "AddtlParams/PreConf"):  # Not yet final.
        return Reply(reference, News.NOTED, reason="Pre-confirmation")
    at = _moment(_required(message, "TradDtls/FctvSttlmDt/Dt/Dt", "TradDtls/FctvSttlmDt/Dt/DtTm"))
    shares = int(_number(_required(message, "QtyAndAcctDtls/SttldQty/Qty/Unit"), 0))
    shares *= _sign(message, "TxIdDtls/SctiesMvmntTp", "RECE", "DELI")
    cash, currency = None, ""
    for given in find_all(message, "SttldAmt/Amt"):
        cash = _number((given.text or "").strip(), 2) * _sign(message, "SttldAmt/CdtDbtInd", "CRDT", "DBIT")
        currency = given.get("Ccy", "")[:3]
    # Two equal parts differ in what went before them. Failing that, only their headers tell them apart.
    counts = [text_at(message, f"QtyAndAcctDtls/{name}/Unit") for name in ("PrevslySttldQty", "RmngToBeSttldQty")]
    apart = "/".join(counts) if any(counts) else _header(message, "BizMsgIdr")
    isin = text_at(message, "FinInstrmId/ISIN")[:12]
    return Reply(reference, News.SETTLED, f"{at} {shares} {apart}", at, at.date(), shares, cash, currency, isin)


def _advice(message: Element) -> Reply:
    reference, sent = _required(message, "TxId/AcctOwnrTxId")[:64], _header(message, "CreDt")
    news, codes, cause = News.NOTED, [], ""
    for path, its_news in (
        ("SttlmSts/Pdg", News.FAILED),
        ("SttlmSts/Flng", News.FAILED),
        ("PrcgSts/Rjctd", News.REJECTED),
        ("PrcgSts/Canc", News.CANCELLED),
    ):
        if find_all(message, path):
            news, codes = its_news, [(code.text or "").strip() for code in find_all(message, f"{path}/Rsn/Cd/Cd")]
    if news == News.FAILED and codes == ["FUTU"]:  # It only waits for its day.
        news = News.NOTED
    if news == News.FAILED:
        cause = next((known for code, known in _CAUSES.items() if code in codes), Cause.OTHER)
    at = _moment(sent) if sent else None
    return Reply(reference, news, sent and f"{at} {codes}", at, cause=cause, reason=" ".join(codes)[:100])
