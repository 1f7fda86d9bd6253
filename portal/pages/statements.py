from django.http import HttpResponse
from django.shortcuts import render

from clearing.members.queries import member_by_code
from clearing.reports.statement import read_statement
from portal.access.roles import MEMBER_STAFF, STAFF
from portal.access.rules import Request, allow
from portal.pages.asking import ask, download, neighbours, or_not_found
from portal.pages.payment_cards import payment_cards
from portal.pages.tables import preview


@allow(*STAFF, *MEMBER_STAFF)
def statement(request: Request, member: str) -> HttpResponse:
    question = ask(request)
    with or_not_found():
        subject = member_by_code(question.scope, member)
        reading = read_statement(question, subject)
    if "format" in request.GET:
        return download(reading.document(), request.GET["format"], name=f"statement {subject} {question.day}")
    context = {
        "statement": reading.statement,
        "cards": payment_cards(reading),
        "listings": [preview(report, reading.question, about=subject.code) for report in reading.sections],
        "neighbours": neighbours(question.day),
    }
    return render(request, "pages/statement.html", context)
