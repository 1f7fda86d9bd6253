"""The frame of a hand-written table, so that each template holds only its rows."""

from django import template
from django.template.loader import render_to_string

register = template.Library()


@register.simple_block_tag
def table(content: str, label: str, *headings: str) -> str:
    """A heading that starts with `>` is over figures."""
    columns = [(heading.removeprefix(">"), heading.startswith(">")) for heading in headings]
    return render_to_string("parts/plain_table.html", {"label": label, "columns": columns, "rows": content})
