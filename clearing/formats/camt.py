"""What the bank says has moved: camt.053 statements and camt.054 notifications, of any version, in any envelope."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from clearing.formats.cells import Unreadable
from clearing.formats.xml import Element, find_all, read_xml, text_at
from clearing.refusals import Problem, Refusal
from clearing.rules.calendar import MADRID

_MESSAGES = {"BkToCstmrStmt": ("camt.053", "Stmt"), "BkToCstmrDbtCdtNtfctn": ("camt.054", "Ntfctn")}
_SIGNS = {"CRDT": 1, "DBIT": -1}
_PLACEHOLDERS = ("NOTPROVIDED", "NONREF")
_AMOUNT = re.compile(r"\+?0*([0-9]{1,14}(\.[0-9]{0,5}0*)?|\.[0-9]{1,5}0*)")
_REMITTANCE = ("RmtInf/Ustrd", "RmtInf/Strd/CdtrRefInf/Ref", "AddtlTxInf")


@dataclass(frozen=True)
class Item:
    """One transfer. A credit to the account is positive."""

    amount: Decimal
    references: tuple[str, ...]
    text: str
    reversal: bool
    fault: str = ""
    """Why no program should act on it."""


@dataclass(frozen=True)
class Booking:
    """One line of the account. It holds one transfer, or a batch of them."""

    message: str
    place: str
    """Its statement, page and position, which are the same when the bank sends it again."""
    account: str
    bank_reference: str
    date: date | None
    currency: str
    amount: Decimal
    booked: bool
    items: tuple[Item, ...]


def read_bookings(name: str, content: bytes) -> list[Booking]:
    try:
        root = read_xml(content)
        bodies = [(body, *kind) for tag, kind in _MESSAGES.items() for body in root.iter(f"{{*}}{tag}")]
        if not bodies:
            raise Unreadable("it holds no camt.053 or camt.054 message")
        return [booking for body in bodies for booking in _message(*body)]
    except Unreadable as error:
        raise Refusal("unreadable_file", "Nothing was stored.", [Problem(str(error), name)]) from error


def _message(body: Element, message: str, tag: str) -> list[Booking]:
    statements, bookings = find_all(body, tag), []
    if not statements:
        raise Unreadable(f"its {message} message has no {tag}")
    for statement in statements:
        account = _required(statement, "Acct/Id/IBAN", "Acct/Id/Othr/Id").replace(" ", "").upper()
        page = text_at(statement, f"{tag}Pgntn/PgNb") or text_at(body, "GrpHdr/MsgPgntn/PgNb") or "1"
        identity = _required(statement, "Id")
        for number, entry in enumerate(find_all(statement, "Ntry"), start=1):
            place = f"{identity}, page {page}, entry {number}"
            try:
                bookings.append(_booking(entry, message, place, account))
            except Unreadable as error:
                raise Unreadable(f"{place}: {error}") from error
    return bookings


def _booking(entry: Element, message: str, place: str, account: str) -> Booking:
    sign = _sign(_required(entry, "CdtDbtInd"))
    money = _money(entry, "Amt")
    if money is None:
        raise Unreadable("it has no Amt")
    amount, currency = sign * money[0], money[1]
    return Booking(
        message=message,
        place=place,
        account=account,
        bank_reference="".join(_references(entry, "AcctSvcrRef")),
        date=_day(text_at(entry, "ValDt/Dt", "ValDt/DtTm", "BookgDt/Dt", "BookgDt/DtTm")),
        currency=currency,
        amount=amount,
        booked=_required(entry, "Sts", "Sts/Cd", "Sts/Prtry").upper() == "BOOK",
        items=_items(entry, sign, amount, currency),
    )


def _items(entry: Element, sign: int, amount: Decimal, currency: str) -> tuple[Item, ...]:
    details = find_all(entry, "NtryDtls/TxDtls")
    reversal = text_at(entry, "RvslInd").lower() in ("true", "1")
    note = text_at(entry, "AddtlNtryInf")
    if len(details) <= 1:
        # The line's own amount is what moved, whatever the detail says was ordered.
        batch = _references(entry, "NtryDtls/Btch/MsgId")
        return (_item(details[0], amount, reversal, note, batch) if details else Item(amount, batch, note, reversal),)
    items = []
    for detail in details:
        money = _money(detail, "Amt") or _money(detail, "AmtDtls/TxAmt/Amt")
        if money and money[1] == currency:
            own = text_at(detail, "CdtDbtInd")
            items.append(_item(detail, money[0] * (_sign(own) if own else sign), reversal, "", ()))
    if len(items) == len(details) and sum(item.amount for item in items) == amount:
        return tuple(items)
    references = tuple(dict.fromkeys(r for detail in details for r in _references(detail, "Refs/EndToEndId")))
    return (Item(amount, references, note, reversal, f"The {len(details)} parts of this batch do not add up to it."),)


def _item(detail: Element, amount: Decimal, reversal: bool, note: str, batch: tuple[str, ...]) -> Item:
    references = _references(detail, "Refs/EndToEndId", "Refs/UETR", "Refs/InstrId", "Refs/MsgId")
    texts = [found.text or "" for path in _REMITTANCE for found in find_all(detail, path)]
    returned = bool(find_all(detail, "RtrInf"))
    return Item(amount, references or batch, " ".join(" ".join([*texts, note]).split()), reversal or returned)


def _references(element: Element, *paths: str) -> tuple[str, ...]:
    found = (text_at(element, path) for path in paths)
    return tuple(dict.fromkeys(text for text in found if text and text.upper() not in _PLACEHOLDERS))


def _required(element: Element, *paths: str) -> str:
    if not (text := text_at(element, *paths)):
        raise Unreadable(f"it has no {paths[0]}")
    return text


def _sign(indicator: str) -> int:
    if indicator.upper() not in _SIGNS:
        raise Unreadable(f"'{indicator[:40]}' is neither CRDT nor DBIT")
    return _SIGNS[indicator.upper()]


def _money(element: Element, path: str) -> tuple[Decimal, str] | None:
    found = find_all(element, path)
    if not found:
        return None
    text, currency = (found[0].text or "").strip(), found[0].get("Ccy", "").strip().upper()
    if len(found[0]) or not _AMOUNT.fullmatch(text):
        raise Unreadable(f"'{text[:40]}' is not an amount such as 1234.50")
    if not re.fullmatch("[A-Z]{3}", currency):
        raise Unreadable(f"the amount {text} has no currency")
    return Decimal(text), currency


def _day(text: str) -> date | None:
    if not text:
        return None
    try:
        moment = datetime.fromisoformat(text if "T" in text else text[:10])
    except ValueError as error:
        raise Unreadable(f"'{text[:40]}' is not a date") from error
    if not 1900 <= moment.year < 2200:
        raise Unreadable(f"{text} is not a date between 1900 and 2199")
    return (moment.astimezone(MADRID) if moment.tzinfo else moment).date()
