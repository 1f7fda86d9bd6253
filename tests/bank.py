"""The bank's messages, written by hand and not by the code that reads them."""

from itertools import count

from tests.books import HOUSE_IBAN, TUE

_numbers = count(1)


def detail(reference, amount=None, *, tag="EndToEndId", more=""):
    money = f'<Amt Ccy="EUR">{abs(amount)}</Amt><CdtDbtInd>{_way(amount)}</CdtDbtInd>' if amount else ""
    return f"<TxDtls><Refs><{tag}>{reference}</{tag}></Refs>{money}{more}</TxDtls>"


def entry(amount, *details, ref="", reversal=False, status="BOOK", currency="EUR", day=TUE, text=""):
    """A detail is a payment, or XML from `detail`. Money into the house's account is positive."""
    inner = "".join(each if isinstance(each, str) else detail(each.reference) for each in details)
    return f"""<Ntry><Amt Ccy="{currency}">{abs(amount)}</Amt><CdtDbtInd>{_way(amount)}</CdtDbtInd>
        <RvslInd>{str(reversal).lower()}</RvslInd><Sts><Cd>{status}</Cd></Sts><ValDt><Dt>{day}</Dt></ValDt>
        {ref and f"<AcctSvcrRef>{ref}</AcctSvcrRef>"}<BkTxCd/><NtryDtls>{inner}</NtryDtls>
        {text and f"<AddtlNtryInf>{text}</AddtlNtryInf>"}</Ntry>"""


def message(*entries, kind="054", account=HOUSE_IBAN, identity=None):
    body, part = {"053": ("BkToCstmrStmt", "Stmt"), "054": ("BkToCstmrDbtCdtNtfctn", "Ntfctn")}[kind]
    number = next(_numbers)
    return f"""<?xml version="1.0" encoding="UTF-8"?>
        <Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.{kind}.001.08"><{body}>
        <GrpHdr><MsgId>M{number}</MsgId><CreDtTm>2026-06-16T09:00:00</CreDtTm></GrpHdr>
        <{part}><Id>{identity or f"S{number}"}</Id><Acct><Id><IBAN>{account}</IBAN></Id></Acct>
        {"".join(entries)}</{part}>
        </{body}></Document>""".encode()


def _way(amount):
    return "CRDT" if amount > 0 else "DBIT"
