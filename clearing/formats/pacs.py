"""The house's orders to its bank: pacs.010 collects from a member, pacs.009 pays one."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from clearing.formats.xml import write_xml

DIRECT_DEBIT = "pacs.010.001.03"
CREDIT_TRANSFER = "pacs.009.001.08"
_NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:"


@dataclass(frozen=True)
class Party:
    name: str
    lei: str = ""
    bic: str = ""
    iban: str = ""
    bank_bic: str = ""
    """Of the bank that keeps the account."""


@dataclass(frozen=True)
class Order:
    reference: str
    uetr: str
    amount: Decimal
    currency: str
    value_date: date
    created_at: datetime
    debtor: Party
    creditor: Party
    text: str


def direct_debit(order: Order) -> bytes:
    transaction = {**_transaction(order), **_debtor(order), "RmtInf": _text(order)}
    instruction = {"CdtId": order.reference, **_creditor(order), "DrctDbtTxInf": transaction}
    return write_xml(_NAMESPACE + DIRECT_DEBIT, {"FIDrctDbt": {"GrpHdr": _header(order), "CdtInstr": instruction}})


def credit_transfer(order: Order) -> bytes:
    # TARGET clears euros. Other currencies move between accounts at the settlement bank.
    method = {"SttlmMtd": "CLRG", "ClrSys": {"Cd": "TGT"}} if order.currency == "EUR" else {"SttlmMtd": "INDA"}
    header = {**_header(order), "SttlmInf": method}
    transaction = {**_transaction(order), **_debtor(order), **_creditor(order), "RmtInf": _text(order)}
    return write_xml(_NAMESPACE + CREDIT_TRANSFER, {"FICdtTrf": {"GrpHdr": header, "CdtTrfTxInf": transaction}})


def _header(order: Order) -> dict[str, Any]:
    return {"MsgId": order.reference, "CreDtTm": order.created_at.isoformat(timespec="seconds"), "NbOfTxs": 1}


def _transaction(order: Order) -> dict[str, Any]:
    return {
        "PmtId": {"InstrId": order.reference, "EndToEndId": order.reference, "UETR": order.uetr},
        "IntrBkSttlmAmt": (f"{order.amount:.2f}", {"Ccy": order.currency}),
        "IntrBkSttlmDt": order.value_date,
    }


def _debtor(order: Order) -> dict[str, Any]:
    party = order.debtor
    return {"Dbtr": _institution(party), "DbtrAcct": _account(party), "DbtrAgt": _bank(party)}


def _creditor(order: Order) -> dict[str, Any]:
    party = order.creditor
    return {"CdtrAgt": _bank(party), "Cdtr": _institution(party), "CdtrAcct": _account(party)}


def _institution(party: Party) -> dict[str, Any]:
    return {"FinInstnId": {"BICFI": party.bic or None, "LEI": party.lei or None, "Nm": party.name[:140]}}


def _account(party: Party) -> dict[str, Any] | None:
    return {"Id": {"IBAN": party.iban}} if party.iban else None


def _bank(party: Party) -> dict[str, Any] | None:
    return {"FinInstnId": {"BICFI": party.bank_bic}} if party.bank_bic else None


def _text(order: Order) -> dict[str, str]:
    return {"Ustrd": f"{order.reference} {order.text}"[:140]}
