"""What is going on in the sample house besides its trading: an applicant, waiting requests and a backup."""

import io
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction

from clearing.approvals.operations import propose
from clearing.core.attachments import attach_document
from clearing.core.models import Attachment
from clearing.members.models import Account, Member
from clearing.onboarding import applications, firms
from clearing.porting.backups import consent_as_backup, name_backup
from clearing.porting.operations import request_port
from clearing.rules.admission import Paper
from clearing.sample import bank, book
from clearing.sample.queries import ACTOR
from clearing.treasury import movements


@transaction.atomic
def start_affairs(now: datetime) -> None:
    if Member.objects.filter(code=book.APPLICANT).exists():
        return
    identity = {"name": "Sample Applicant Nine", "lei": book.sample_lei(9), "bic": book.sample_bic(9), "group": ""}
    firm = applications.register_firm(code=book.APPLICANT, **identity, actor=ACTOR)
    application = applications.apply(member=firm, segment="derivatives", member_type="icm", clearers=[], actor=ACTOR)
    firms.set_bank_account(
        member=firm, currency="EUR", route="own", bic=bank.BIC, iban=bank.sample_iban(9), actor=ACTOR
    )
    accounts = {
        "as_of": now.date() - timedelta(days=45),
        "equity": Decimal(6_200_000),
        "attachment": _paper("Accounts"),
    }
    firms.report_equity(member=firm, **accounts, now=now, actor=ACTOR)  # type: ignore[arg-type]
    for paper in (Paper.CONTRACT, Paper.ANNEX):
        applications.file_paper(
            application=application,
            paper=paper,
            clearer="",
            attachment=_paper(paper.label),
            by_house=paper == Paper.CONTRACT,
            actor=ACTOR,
        )

    shown = Member.objects.get(code=book.SHOWN_MEMBER)
    own, client = (Account.objects.get(code=f"{shown}-{suffix}") for suffix in ("OWN", "ISA2"))
    movements.order_excess_back(member=shown, account=client, currency="EUR", keep=Decimal(25_000), actor=ACTOR)
    deposit = {"member": shown, "place": own, "asset": book.BONDS[1][0], "quantity": Decimal(250_000)}
    propose(movements.deposit, maker="operator@example.com", party=shown, now=now, **deposit)
    _start_porting(shown, now)


def _start_porting(shown: Member, now: datetime) -> None:
    """Another bank's client asks to join the shown member, and the shown client has a backup."""
    done: dict[str, Any] = {"now": now, "actor": ACTOR}
    arriving = Account.objects.get(code="S03-ISA1")
    request_port(account=arriving, receiver=(shown, shown), client=arriving.client, **done)
    held = Account.objects.filter(client__code=book.SHOWN_CLIENT).earliest("code")
    backup = name_backup(account=held, member=Member.objects.get(code="S02"), client=held.client, **done)
    consent_as_backup(backup=backup, **done)


def _paper(title: str) -> Attachment:
    from reportlab.pdfgen.canvas import Canvas  # Slow to import.

    content = io.BytesIO()
    page = Canvas(content)
    page.drawString(72, 770, f"Sample: {title}. This is not a real document.")
    page.save()
    return attach_document(name=f"Sample {title.lower()}.pdf", content=content.getvalue())
