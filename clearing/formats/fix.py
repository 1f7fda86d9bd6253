"""FIX trade capture reports (35=AE), with both sides.

The FIX libraries parse leniently and check neither length nor checksum, which is most of the work here.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

from clearing.formats.cells import Unreadable
from clearing.formats.sheets import MOST_PROBLEMS
from clearing.refusals import Problem, Refusal
from clearing.rules.calendar import MADRID

_START = re.compile(rb"(?<![0-9])8=FIXT?\.")
_FRAME = re.compile(rb"(8=(?:FIX\.4\.4|FIXT\.1\.1)\x019=(\d{1,9})\x01)(.*?\x01)10=(\d{3})\x01?", re.DOTALL)
_NAMES = {571: "TradeReportID", 572: "TradeReportRefID", 75: "TradeDate", 31: "LastPx", 32: "LastQty", 1: "Account"}
NEW, CANCEL, REPLACE = "0", "1", "2"


@dataclass(frozen=True)
class TradeReport:
    number: int
    """Its place in the file, from 1."""
    action: str
    refers_to: str
    cells: dict[str, str]
    """As the columns of a trades file."""


def is_fix(content: bytes) -> bool:
    return bool(_START.search(content[:200]))


def read_reports(name: str, content: bytes) -> list[TradeReport]:
    """Other types of message, such as the heartbeats in a session's log, are checked and passed over."""
    # Logs are often saved with a bar in place of the separator. The checksum is still that of the real one.
    wire = content if b"\x01" in content else content.replace(b"|", b"\x01")
    starts = [match.start() for match in _START.finditer(wire)]
    reports, problems = [], []
    if len(re.findall(rb"\x0135=", wire)) > len(starts):
        problems.append(Problem("it holds a message that does not start with 8=FIX", name))
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], len(wire)], strict=False), start=1):
        try:
            fields = list(_fields(wire[start:end]))
            if fields[0] == (35, "AE"):
                reports.append(_report(number, fields))
        except Unreadable as error:
            problems.append(Problem(f"message {number}: {error}", name))
    if problems or not reports:
        none = [Problem("it holds no trade capture report", name)]
        raise Refusal("unreadable_file", "Nothing was stored.", problems[:MOST_PROBLEMS] or none)
    return reports


def _fields(message: bytes) -> Iterator[tuple[int, str]]:
    frame = _FRAME.match(message)
    if frame is None:
        raise Unreadable("it is not FIX 4.4 with a BodyLength (9) after the version and a CheckSum (10) at the end")
    head, length, body, checksum = frame.groups()
    if int(length) != len(body):
        raise Unreadable(f"its BodyLength (9) is {int(length)}, and its body has {len(body)} bytes")
    if int(checksum) != (total := sum(head + body) % 256):
        raise Unreadable(f"its CheckSum (10) is {checksum.decode()}, and its bytes give {total:03}")
    for field in body[:-1].split(b"\x01"):
        tag, equals, value = field.partition(b"=")
        if not (equals and tag.isdigit() and len(tag) < 10):
            raise Unreadable(f"'{field[:40].decode('latin-1')}' is not a tag and a value")
        yield int(tag), value.decode("latin-1")


def _report(number: int, fields: list[tuple[int, str]]) -> TradeReport:
    first = dict(reversed(fields))

    def required(tag: int) -> str:
        if not first.get(tag):
            raise Unreadable(f"it has no {_NAMES[tag]} ({tag})")
        return first[tag]

    action = first.get(487, NEW)
    if action not in (NEW, CANCEL, REPLACE):
        raise Unreadable(f"its TradeReportTransType (487) is {action}; the house takes 0, 1 and 2")
    if first.get(856, "0") != "0" or first.get(150, "F") not in ("F", "0", {CANCEL: "H", REPLACE: "G"}.get(action)):
        raise Unreadable("its TradeReportType (856) or ExecType (150) does not report a done trade")
    refers_to = "" if action == NEW else required(572)
    if action == CANCEL:
        return TradeReport(number, action, refers_to, {})
    if first.get(555, "0") != "0":
        raise Unreadable("it has legs (555); report each leg as a trade")
    cells = {"id": required(571), "date": required(75), "contract": first.get(55) or first.get(48, "")}
    cells |= {**_sides(fields), "quantity": required(32), "price": required(31), "time": _time(first.get(60, ""))}
    return TradeReport(number, action, refers_to, cells)


def _sides(fields: list[tuple[int, str]]) -> dict[str, str]:
    sides, accounts = [], {}
    for tag, value in fields:
        if tag == 54:
            sides.append(value)
        elif tag == 1 and sides:
            accounts[sides[-1]] = value
    if sorted(sides) != ["1", "2"] or len(accounts) != 2:
        raise Unreadable("it needs one buying and one selling Side (54), each with its Account (1)")
    return {"buyer": accounts["1"], "seller": accounts["2"]}


def _time(stamp: str) -> str:
    """TransactTime is in UTC."""
    if not stamp:
        return ""
    whole, _, fraction = stamp.partition(".")
    try:
        moment = datetime.strptime(whole, "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC).astimezone(MADRID)
    except (ValueError, OverflowError) as error:
        raise Unreadable(f"its TransactTime (60), '{stamp[:40]}', is not a moment") from error
    return f"{moment:%H:%M:%S}" + (f".{fraction[:6]}" if fraction else "")
