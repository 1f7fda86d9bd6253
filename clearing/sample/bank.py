"""A simulated bank, which answers the house's orders with camt.054 notifications."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from stdnum import iban

from clearing.formats.xml import write_xml
from clearing.loading.operations import File

BIC = "SMPLGB20"
"""A 0 in the eighth place marks a BIC that is only for tests."""
DOLLARS = 100
"""The number of the house's dollar account. Its euro account is 0."""


def sample_iban(number: int) -> str:
    account = f"SMPL{number:014}"
    return f"GB{iban.calc_check_digits(f'GB00{account}')}{account}"


def notification(
    day: date, transfers: Iterable[tuple[str, Decimal, str]], *, currency: str = "EUR", name: str = ""
) -> File:
    """Each transfer is a reference, an amount into the house's account, and a text."""
    name = name or f"SIMULATED-{day:%Y%m%d}-{currency}"
    entries = [
        {
            "Amt": (f"{abs(amount):.2f}", {"Ccy": currency}),
            "CdtDbtInd": "CRDT" if amount > 0 else "DBIT",
            "Sts": {"Cd": "BOOK"},
            "ValDt": {"Dt": day},
            "AcctSvcrRef": f"{name}-{number:03}",
            "BkTxCd": {},
            "NtryDtls": {"TxDtls": {"Refs": {"EndToEndId": reference or "NOTPROVIDED"}, "RmtInf": {"Ustrd": text}}},
        }
        for number, (reference, amount, text) in enumerate(transfers, start=1)
    ]
    body = {
        "GrpHdr": {"MsgId": name, "CreDtTm": f"{day}T09:00:00"},
        "Ntfctn": {
            "Id": name,
            "Acct": {"Id": {"IBAN": sample_iban(0 if currency == "EUR" else DOLLARS)}},
            "Ntry": entries,
        },
    }
    namespace = "urn:iso:std:iso:20022:tech:xsd:camt.054.001.08"
    return File(f"simulated-bank-{currency.lower()}.xml", write_xml(namespace, {"BkToCstmrDbtCdtNtfctn": body}))
