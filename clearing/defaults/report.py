"""A case's report, as it stands. Once the case has ended, it is the final one."""

from datetime import date
from typing import Any

from django.db.models import F, Q, QuerySet

from clearing.defaults.models import Case, CaseStatus, Way
from clearing.defaults.queries import losses, unallocated
from clearing.defaults.records import euros
from clearing.formats.documents import Document, Field, Section, show
from clearing.porting.models import Port, PortStatus
from clearing.rules.collateral import Purpose
from clearing.rules.membership import SegmentCode
from clearing.rules.protocol import Step
from clearing.rules.waterfall import Layer

_DATE, _ACCOUNT = Field("date", "date"), Field("account", source="account__code")
_SEGMENT = Field("segment", terms=SegmentCode, source="segment__code")


def case_report(case: Case) -> Document:
    ported = Port.objects.filter(
        Q(old_member=case.member) | Q(old_clearer=case.member),
        status=PortStatus.DONE,
        moved_on__gte=case.declared_on or date.max,
    )
    tables: list[tuple[str, str, QuerySet[Any], list[Field]]] = [
        (
            "balances",
            "Final net balances",
            case.balances.annotate(balance=F("result") + F("collateral")),
            [
                _DATE,
                _SEGMENT,
                _ACCOUNT,
                *(Field(name, "money") for name in ("result", "collateral", "balance")),
                Field("loss", "money", "To the waterfall"),
                Field("outcome"),
            ],
        ),
        (
            "waterfall",
            "The waterfall, and recoveries",
            case.allocations.all(),
            [
                _DATE,
                _SEGMENT,
                Field("layer", terms=Layer),
                Field("member", source="member__code"),
                Field("amount", "money"),
            ],
        ),
        (
            "ports",
            "Ported accounts",
            ported,
            [Field("date", "date", source="moved_on"), _ACCOUNT, Field("member", title="To", source="member__code")],
        ),
        (
            "closings",
            "Closing out",
            case.closings.annotate(change=-F("quantity")),
            [
                *(_DATE, Field("way", terms=Way), _ACCOUNT, Field("contract", source="contract__code")),
                *(
                    Field("quantity", "count", "Bought", source="change"),
                    Field("price", "price"),
                    Field("counterparty", source="counterparty__code"),
                ),
            ],
        ),
        (
            "collateral",
            "Collateral",
            case.pool_changes.all(),
            [
                _DATE,
                Field("member", source="member__code"),
                Field("purpose", terms=Purpose),
                _ACCOUNT,
                Field("what"),
                Field("quantity", "money"),
                Field("asset"),
            ],
        ),
        (
            "log",
            "Log",
            case.log.all(),
            [Field("at", "instant", "Madrid time"), Field("actor"), Field("step", terms=Step), Field("text")],
        ),
    ]
    sections = [
        Section(name, title, fields, list(rows.order_by("pk").values(*(field.key for field in fields))))
        for name, title, rows, fields in tables
        if rows.exists()
    ]
    left = unallocated(case)
    headlines = [
        f"{SegmentCode(segment).label}: a loss of {euros(loss)}, "
        + (f"of which {euros(left[segment])} is not yet covered." if segment in left else "allocated in full.")
        for segment, loss in losses(case).items()
    ]
    title = "Final report of a default" if case.status == CaseStatus.CLOSED else "Interim report of a case"
    declared = f", declared on {show(case.declared_at)}" if case.declared_at else ""
    notes = [
        f"Cause: {case.get_cause_display().lower()}.",
        "Amounts are in euros unless an asset is named. A recovery is negative.",
    ]
    return Document(
        title,
        f"{case.member.name} ({case.member}){declared}",
        sections,
        headlines or ["No loss has reached the waterfall."],
        notes,
    )
