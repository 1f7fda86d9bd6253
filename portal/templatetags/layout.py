"""The frame of a hand-written table, so that each template holds only its rows."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.template.loader import render_to_string

from clearing.formats.documents import Field, Record, Section
from portal.language.speaking import say_cell
from portal.pages.links import section_link

MOST_ROWS = 100
register = template.Library()


@register.simple_block_tag
def table(content: str, label: str, *headings: str) -> str:
    """A heading that starts with `>` is over figures."""
    columns = [(heading.removeprefix(">"), heading.startswith(">")) for heading in headings]
    return render_to_string("parts/plain_table.html", {"label": label, "columns": columns, "rows": content})


@register.filter
def grid(section: Section) -> dict[str, Any]:
    """A document's section, cell by cell. Its totals show only under all of its rows."""
    fields = [field for field in section.fields if field.name not in section.implied]
    records = section.first(MOST_ROWS + 1)

    def cells(rows: Iterable[Record]) -> list[list[tuple[Field, str, str | None]]]:
        return [[(field, say_cell(field, row), section_link(section, field, row)) for field in fields] for row in rows]

    is_cut = len(records) > MOST_ROWS
    totals = [] if is_cut else cells(section.total_rows(records))
    return {"fields": fields, "rows": cells(records[:MOST_ROWS]), "totals": totals, "is_cut": is_cut}
