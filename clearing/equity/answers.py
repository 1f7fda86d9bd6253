"""The depository's answers. One that cannot be right changes nothing, and waits for a person."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, datetime, time
from decimal import Decimal
from uuid import uuid4

from django.db.models import Q

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit
from clearing.core.queries import business_date, require_no_close_running
from clearing.core.storing import Tally
from clearing.equity.claims import reverse_late_claims
from clearing.equity.depository import send
from clearing.equity.models import Answer, AnswerStatus, Purpose, SettlementInstruction, Status
from clearing.equity.pending import Open, Pending
from clearing.formats.documents import show, show_amount
from clearing.formats.sese import Reply
from clearing.formats.sheets import Sheet
from clearing.refusals import Refusal
from clearing.rules.calendar import MADRID
from clearing.rules.equity import Cause, News, cash_for

TOLERANCE = Decimal("0.05")
"""How far the cash of a part may be from its share of the whole, since the depository rounds each part."""


def load_results(sheet: Sheet, *, actor: str) -> Tally:
    """A plain table in place of messages. Its figures have no sign: the instruction gives that."""
    repeats, replies = sheet.drop_repeats("id"), []
    known = SettlementInstruction.objects.in_bulk(sheet.frame["instruction"].str.to_uppercase().to_list())
    stored = Answer.objects.in_bulk([_digest("result", pk) for pk in sheet.frame["id"]], field_name="identity")
    for row in sheet.rows():
        if row.status == News.SETTLED and row.cause:
            sheet.fault(row, "cause", "what has settled has none")
        if row.status != News.SETTLED and (row.shares is not None or row.cash is not None):
            sheet.fault(row, "status", "only what has settled has shares or cash; give a part that did its own row")
        reply = _reply(
            known.get(row.instruction.upper()), row.instruction, row.status, row.date, row.shares, row.cash, row.cause
        )
        before = stored.get(identity := _digest("result", row.id))
        if before and _content(before) != _content(reply):
            sheet.fault(row, "id", f"result {row.id} is already stored with other values")
        replies.append((identity, reply))
    sheet.check()
    tally = _take(replies, business_date())
    tally.skipped += repeats
    return tally


def load_replies(replies: Sequence[Reply], *, now: datetime) -> Tally:
    """A status without a header can only be told from another by its day."""
    day = business_date(now)
    return _take([(_digest(r.reference, r.news, r.identity or f"{day} {r.reason}"), r) for r in replies], day)


def _digest(*parts: str) -> str:
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def _content(reply: Answer | Reply) -> tuple[object, ...]:
    sizes = (None if size is None else abs(size) for size in (reply.shares, reply.cash))
    return reply.reference.upper(), reply.news, reply.effective, reply.cause, *sizes


def _reply(
    instruction: SettlementInstruction | None,
    reference: str,
    news: str,
    day: date,
    shares: int | None,
    cash: Decimal | None,
    cause: str | None,
) -> Reply:
    if instruction:
        shares, cash = _signed(instruction, shares, cash)
    cause = cause or (Cause.OTHER if news == News.FAILED else "")
    return Reply(reference, news, "", datetime.combine(day, time(18), MADRID), day, shares, cash, cause=cause)


def _signed(like: SettlementInstruction, shares: int | None, cash: Decimal | None) -> tuple[int | None, Decimal | None]:
    return shares and abs(shares) * (-1 if like.shares < 0 else 1), cash and abs(cash) * (-1 if like.cash < 0 else 1)


def _take(replies: Sequence[tuple[str, Reply]], day: date) -> Tally:
    seen = set(
        Answer.objects.filter(identity__in=[identity for identity, _ in replies]).values_list("identity", flat=True)
    )
    new = [(identity, reply) for identity, reply in dict(replies).items() if identity not in seen]
    if not new:
        return Tally(skipped=len(replies))
    require_no_close_running()
    if ahead := next((reply for _, reply in new if reply.effective and reply.effective > day), None):
        message = f"The answer to {ahead.reference} is of {ahead.effective}. Close {day} first, then load it again."
        raise Refusal("out_of_order", message)
    arrived = datetime.combine(day, time(18), MADRID)
    answers = [
        Answer(**asdict(reply) | {"identity": identity, "at": reply.at or arrived}, date=day) for identity, reply in new
    ]
    _apply(answers, day)
    return Tally(added=len(new), skipped=len(replies) - len(new))


def _apply(answers: list[Answer], day: date) -> None:
    """Parts add up in any order. Those that state their size go first, so that "the rest" is the rest."""
    references = {answer.instruction_id or answer.reference.upper() for answer in answers}
    known = SettlementInstruction.objects.select_related("contract").in_bulk(references)
    pending = Pending(day, only=Q(pk__in=references))
    left = {item.instruction.pk: item for item in pending.items}
    claims = SettlementInstruction.objects.filter(origin__in=references, purpose=Purpose.CLAIM)
    claimed = set(claims.values_list("origin", flat=True))
    for answer in sorted(answers, key=lambda answer: (answer.shares is None, answer.at)):
        answer.instruction = instruction = known.get(answer.instruction_id or answer.reference.upper())
        if instruction is None:
            answer.remark = "No instruction has this reference."
        elif answer.news == News.SETTLED:
            item = left.get(instruction.pk) or Open(instruction, 0, Decimal())
            answer.remark = _settle(pending, item, instruction, answer, has_claims=instruction.pk in claimed)
        elif (
            answer.news in (News.REJECTED, News.CANCELLED)
            and instruction.pk in left
            and not left[instruction.pk].buy_in_date
        ):
            answer.remark = f"The depository has {answer.news} it, and it is still owed. Send it again."
        answer.status = AnswerStatus.WAITING if answer.remark else AnswerStatus.APPLIED
    Answer.objects.bulk_create([answer for answer in answers if answer.pk is None], batch_size=2000)
    pending.store()
    send(made=pending.issued)


def _settle(
    pending: Pending, item: Open, instruction: SettlementInstruction, answer: Answer, *, has_claims: bool
) -> str:
    """Why it cannot be applied, or nothing."""
    shares, settled_on = item.shares if answer.shares is None else answer.shares, answer.effective or pending.day
    if not (item.shares or item.cash):
        return "Nothing of the instruction is open."
    if answer.isin not in ("", instruction.contract.isin or answer.isin) or answer.currency not in (
        "",
        instruction.currency,
    ):
        return f"The instruction is for {instruction.contract.isin or instruction.contract}, in {instruction.currency}."
    if settled_on < instruction.settlement_date:
        return f"The instruction is not due until {show(instruction.settlement_date)}."
    if not (0 < shares / item.shares <= 1 if item.shares else shares == 0):
        return f"It settles {show(shares)} shares, and {show(item.shares)} are open."
    due = cash_for(shares, shares=item.shares, cash=item.cash) if shares else item.cash
    cash = due if answer.cash is None else answer.cash
    leeway = 0 if shares == item.shares else TOLERANCE
    if not (abs(cash - due) <= leeway if shares else 0 < cash / item.cash <= 1):
        return f"It settles {show_amount(cash)} in cash, where {show_amount(due)} is due."
    pending.discharge(item, Status.SETTLED, shares, cash, answer=answer)
    if has_claims and shares:
        reverse_late_claims(pending, instruction, shares, settled_on)
    return ""


def _require_waiting(answer: Answer) -> None:
    require_no_close_running()
    answer.refresh_from_db()
    if answer.status != AnswerStatus.WAITING:
        raise Refusal("not_waiting", "This answer has already been dealt with.")


def _apply_one(answer: Answer, instruction: SettlementInstruction, day: date) -> None:
    answer.instruction, answer.date, answer.remark = instruction, day, ""
    _apply([answer], day)
    if answer.remark:
        raise Refusal("does_not_fit", f"This does not fit {instruction}. {answer.remark}")


@proposable
def match_answer(*, answer: Answer, instruction: SettlementInstruction, now: datetime, actor: str) -> Summary:
    _require_waiting(answer)
    if not (answer.isin or answer.currency):  # From a table, so it has no signs of its own.
        answer.shares, answer.cash = _signed(instruction, answer.shares, answer.cash)
    _apply_one(answer, instruction, business_date(now))
    answer.save()
    audit.record(actor=actor, action="match answer", subject=instruction, reference=answer.reference)
    facts = {"It names": answer.reference, "It says": News(answer.news), "Shares": answer.shares, "Cash": answer.cash}
    return Summary(f"Apply an answer to {instruction}", Duty.OPERATIONS, facts, subject="fails")


@proposable
def set_answer_aside(*, answer: Answer, reason: str, actor: str) -> Summary:
    _require_waiting(answer)
    facts = {"It says": News(answer.news), "Why it waits": answer.remark, "Reason": reason}
    answer.status, answer.remark = AnswerStatus.SET_ASIDE, f"{answer.remark} {reason}"
    answer.save()
    audit.record(actor=actor, action="set answer aside", subject=answer.reference, reason=reason)
    return Summary(f"Set aside an answer to {answer.reference}", Duty.OPERATIONS, facts, subject="fails")


@proposable
def record_result(
    *,
    instruction: SettlementInstruction,
    news: str,
    day: date,
    shares: int | None,
    cause: str,
    now: datetime,
    actor: str,
) -> Summary:
    """For an answer that came by other means."""
    require_no_close_running()
    if day > (today := business_date(now)):
        raise Refusal("out_of_order", f"The next day to close is {show(today)}.")
    settled = news == News.SETTLED
    reply = _reply(instruction, instruction.pk, news, day, shares if settled else None, None, "" if settled else cause)
    answer = Answer(**asdict(reply) | {"identity": uuid4().hex, "reason": "Recorded by hand"})
    _apply_one(answer, instruction, today)
    audit.record(actor=actor, action="record result", subject=instruction, news=news, date=day, shares=shares)
    facts = {"Account": instruction.account.code, "Result": News(news), "On": day}
    facts |= {"Shares": shares or "All that is open"} if settled else {"Cause": Cause(reply.cause)}
    return Summary(f"Record a result of {instruction}", Duty.OPERATIONS, facts, subject="fails")
