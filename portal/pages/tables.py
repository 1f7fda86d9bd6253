"""A report's rows as a table on a page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.core.paginator import Paginator
from django.db.models import Sum
from django.http import QueryDict
from django.utils.html import format_html
from django.utils.text import capfirst

from clearing.formats.documents import Field, Record, show_amount
from clearing.reports.definition import Question, Report, Rows
from portal.language.speaking import say_cell
from portal.pages.asking import PAGE_ROWS, containing, day_in
from portal.pages.links import cell_link, link

PREVIEW_ROWS, PREVIEW_ACCOUNTS, MOST_COUNTED = 8, 20, 2000


class ReportColumn(tables.Column):
    def __init__(self, report: Report, field: Field, *, linked: bool) -> None:
        # The report's own order breaks ties, or a row could show on two pages.
        order = (field.key, *(key for key in report.ordering if key.lstrip("-") != field.key))
        super().__init__(field.label, accessor=field.key, order_by=order, empty_values=())
        self.report, self.field, self.linked = report, field, linked

    def render(self, record: Record) -> str:
        text = say_cell(self.field, record)
        if self.field.name == "status":
            label = "OK" if text == "ok" else capfirst(text)
            return format_html('<span class="badge {}">{}</span>', record[self.field.key], label)
        url = cell_link(self.report, self.field.name, record) if text and self.linked else None
        return format_html('<a href="{}">{}</a>', url, text) if url else text


class Pages(Paginator):
    """Counts only so far, so that a page of a very long list costs no more than one of a short list."""

    def __init__(self, rows: Any, per_page: int, *, most: int) -> None:
        super().__init__(rows, per_page)
        self.rows, self.most = rows.data.data, most

    @cached_property
    def count(self) -> int:
        return self.rows.order_by()[: self.most + 1].count()

    @property
    def is_cut(self) -> bool:
        return self.count > self.most


@dataclass
class Listing:
    report: Report
    rows: Rows
    without: Sequence[str] = ()
    sort: str = ""
    page_number: str = "1"
    page_rows: int = PAGE_ROWS
    linked: bool = True
    more_url: str = ""
    """Set on a preview, which links to the whole report in place of sorting and paging."""

    @cached_property
    def fields(self) -> list[Field]:
        left_out = (*self.without, *self.report.unused(self.rows))
        return [field for field in self.report.fields if field.name not in left_out]

    @cached_property
    def table(self) -> Any:
        columns = [(field.name, ReportColumn(self.report, field, linked=self.linked)) for field in self.fields]
        table = tables.Table(self.rows, extra_columns=columns, default="")
        if self.sort.removeprefix("-") in table.columns:
            table.order_by = self.sort
        reach = int(self.page_number) if self.page_number.isdecimal() and len(self.page_number) < 9 else 1
        table.paginate(
            Pages, per_page=self.page_rows, most=reach * self.page_rows + (0 if self.more_url else MOST_COUNTED)
        )
        table.page = table.paginator.get_page(self.page_number)
        return table

    @property
    def sorted_rows(self) -> Rows:
        return self.table.data.data

    @cached_property
    def totals(self) -> list[list[tuple[Field, str]]]:
        """Over all pages, a row per currency: nothing is ever added across currencies."""
        report = self.report
        if not report.totals or self.table.paginator.count < 2 or (self.more_url and self.table.paginator.is_cut):
            return []
        currency = report.field("currency").key
        sums = {f"sum_{name}": Sum(report.field(name).key, default=0) for name in report.totals}
        result = []
        for code in sorted(set(self.rows.order_by().values_list(currency, flat=True).distinct())):
            amounts = self.rows.filter(**{currency: code}).aggregate(**sums)
            cells = {"currency": code, **{name: show_amount(amounts[f"sum_{name}"]) for name in report.totals}}
            result.append([(field, cells.get(field.name, "")) for field in self.fields])
        return result


def exact_filters(report: Report, query: QueryDict) -> dict[Field, str]:
    """Any text field can be filtered on, under its own name."""
    return {field: value for field in report.fields if field.kind == "text" and (value := query.get(field.name))}


def narrow(report: Report, rows: Rows, query: QueryDict) -> Rows:
    """Apply the exact filters, and the search `q`: each of its words must be in some text field."""
    rows = rows.filter(**{field.key: value for field, value in exact_filters(report, query).items()})
    if report.has_dates and query.get("since"):
        rows = rows.filter(**{f"{report.field('date').key}__gte": day_in(query["since"])})
    return rows.filter(containing(query.get("q", ""), [field.key for field in report.fields if field.kind == "text"]))


def preview(report: Report, question: Question, *, about: str = "", sort: str = "", **filters: str) -> Listing:
    """The first rows of a report of one day, inside another page. `about` names the member it is narrowed to."""
    rows = None if sort or filters else _of_first_accounts(report, question)
    if rows is None:
        exact = {report.field(name).key: value for name, value in filters.items()}
        rows = report.narrowed(question, filters.get("account", "")).filter(**exact)
    more_url = link("report", report.name, date=question.day, about=about, sort=sort, **filters)
    return Listing(report, rows, ("date", *filters), sort, page_rows=PREVIEW_ROWS, more_url=more_url)


def _of_first_accounts(report: Report, question: Question) -> Rows | None:
    """Sorting all of a large member's rows to show eight would take longer than the rest of the page."""
    first = question.scope.tenures().on(question.day).order_by("account__code").values_list("account", flat=True)
    if not report.by_member or len(accounts := list(first[: PREVIEW_ACCOUNTS + 1])) <= PREVIEW_ACCOUNTS:
        return None
    few = report.rows(replace(question, scope=replace(question.scope, narrowed=(("account__in", accounts),))))
    return few if few.order_by()[PREVIEW_ROWS:].exists() else None
