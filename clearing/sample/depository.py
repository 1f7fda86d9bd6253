"""A simulated depository. It knows only the messages that it is sent, and answers with sese.024 and sese.025."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from clearing.core.models import Channel, Outgoing
from clearing.formats import sese
from clearing.formats.xml import find_all, read_xml, text_at, write_xml
from clearing.loading.operations import File
from clearing.rules.money import ZERO, to_cents

PENALTY_PERCENT = Decimal("0.01")
"""A day, as for liquid shares."""


@dataclass
class _Entry:
    reference: str
    account: str
    isin: str
    due: date
    shares: int
    cash: Decimal
    currency: str
    released: int | None
    """How many shares may settle, while it is on hold."""
    settled: int = 0


class SimulatedDepository:
    """The house delivers only what it holds, to the oldest purchases first."""

    def __init__(self) -> None:
        self.open: dict[str, _Entry] = {}
        self.house_shares: Counter[str] = Counter()
        self.house_cash: dict[str, Decimal] = defaultdict(Decimal)
        self.failing: dict[str, str] = {}
        self._read_up_to = 0

    def collect(self) -> None:
        for message in Outgoing.objects.filter(channel=Channel.DEPOSITORY, pk__gt=self._read_up_to).order_by("pk"):
            self._receive(message.body.encode())
            self._read_up_to = message.pk

    def _receive(self, content: bytes) -> None:
        (message,) = read_xml(content)
        if cancelled := text_at(message, "AcctOwnrTxId/SctiesSttlmTxId/TxId"):
            self.open.pop(cancelled, None)
        elif released := text_at(message, "ReqDtls/Ref/AcctOwnrTxId"):
            entry, quantity = self.open[released], text_at(message, "AddtlInf/Qty/Unit")
            entry.released = (entry.released or 0) + int(quantity) if quantity else None
        else:
            receives = text_at(message, "SttlmTpAndAddtlParams/SctiesMvmntTp") == "RECE"
            credit = text_at(message, "SttlmAmt/CdtDbtInd") == "CRDT"
            self.open[text_at(message, "TxId")] = _Entry(
                text_at(message, "TxId"),
                text_at(message, "QtyAndAcctDtls/SfkpgAcct/Id"),
                text_at(message, "FinInstrmId/ISIN"),
                date.fromisoformat(text_at(message, "TradDtls/SttlmDt/Dt/Dt")),
                int(text_at(message, "QtyAndAcctDtls/SttlmQty/Qty/Unit")) * (1 if receives else -1),
                Decimal(text_at(message, "SttlmAmt/Amt") or 0) * (1 if credit else -1),
                next((amount.get("Ccy", "") for amount in find_all(message, "SttlmAmt/Amt")), "EUR"),
                0 if text_at(message, "SttlmParams/HldInd/Ind") == "true" else None,
            )

    def settle(self, day: date, *, has: Mapping[str, int] | None = None, unfunded: Collection[str] = ()) -> list[File]:
        """A day's answers, as one file or none. `has` limits what an account can deliver; `unfunded` cannot pay."""
        self.collect()
        stock, answers, self.failing = dict(has or {}), [], {}
        for entry in sorted((e for e in self.open.values() if e.due <= day), key=lambda e: (e.shares > 0, e.due)):
            wanted = abs(entry.shares)
            if entry.cash < 0 and entry.account in unfunded:
                quantity, reason = 0, "MONY"
            elif entry.shares < 0:
                free = wanted if entry.released is None else entry.released
                quantity, reason = min(wanted, free, stock.get(entry.account, wanted)), "LACK" if free else "PREA"
                if entry.account in stock:
                    stock[entry.account] -= quantity
            else:
                quantity, reason = min(wanted, self.house_shares[entry.isin]), "CLAC"
            if quantity or not (wanted or reason == "MONY"):
                answers.append(self._confirm(entry, quantity, day))
            if entry.reference in self.open:
                self.failing[entry.reference] = reason
                status = {
                    "TxId": {"AcctOwnrTxId": entry.reference},
                    "SttlmSts": {"Flng": {"Rsn": {"Cd": {"Cd": reason}}}},
                }
                answers.append(write_xml(sese.NAMESPACE + "sese.024.001.10", {"SctiesSttlmTxStsAdvc": status}))
        documents = b"".join(answer.partition(b"?>")[2] for answer in answers)
        return [File(f"simulated-depository-{day}.xml", b"<Simulation>%b</Simulation>" % documents)] if answers else []

    def recall(self, reference: str, shares: int, cash: Decimal) -> None:
        """Book a settlement without answering it, to pick up where an earlier simulation stopped."""
        entry = self.open.get(reference)
        if entry is None:
            return
        entry.shares, entry.cash, entry.settled = entry.shares - shares, entry.cash - cash, entry.settled + abs(shares)
        entry.released = entry.released and entry.released - abs(shares)
        if not (entry.shares or entry.cash):
            del self.open[reference]

    def _confirm(self, entry: _Entry, quantity: int, day: date) -> bytes:
        shares = quantity if entry.shares > 0 else -quantity
        cash = to_cents(entry.cash * shares / entry.shares) if quantity else entry.cash
        body: dict[str, Any] = {
            "TxIdDtls": {
                "AcctOwnrTxId": entry.reference,
                "SctiesMvmntTp": "RECE" if shares > 0 or (not shares and cash < 0) else "DELI",
                "Pmt": "APMT" if cash else "FREE",
            },
            "TradDtls": {"FctvSttlmDt": {"Dt": {"Dt": day}}},
            "FinInstrmId": {"ISIN": entry.isin or None},
            "QtyAndAcctDtls": {
                "SttldQty": {"Qty": {"Unit": quantity}},
                "PrevslySttldQty": {"Unit": entry.settled},
                "SfkpgAcct": {"Id": entry.account},
            },
            "SttlmParams": {"SctiesTxTp": {"Cd": "TRAD"}},
            "SttldAmt": sese.amount(cash, entry.currency),
        }
        self.house_shares[entry.isin] -= shares
        self.house_cash[entry.currency] -= cash
        self.recall(entry.reference, shares, cash)
        return write_xml(sese.NAMESPACE + "sese.025.001.09", {"SctiesSttlmTxConf": body})

    def penalties(self, day: date, closes: Mapping[str, Decimal]) -> list[dict[str, Any]]:
        """For the day just settled, as rows of a penalties file. Who failed pays, and who waited receives."""
        rows = []
        for reference, reason in self.failing.items():
            entry = self.open[reference]
            amount = to_cents(abs(entry.shares) * closes.get(entry.isin, ZERO) * PENALTY_PERCENT / 100)
            if amount and reason != "MONY":
                signed = amount if reason == "CLAC" else -amount
                rows.append(
                    {"id": f"SIMULATED-{day}-{reference}", "date": day, "instruction": reference, "amount": signed}
                )
        return rows
