"""A document as a PDF."""

import io
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, SimpleDocTemplate, Spacer, Table

from clearing.formats.documents import Document, Section

MOST_ROWS = 5_000

_PAGE = landscape(A4)
_MARGIN = 16 * mm
_FRAME_PADDING = 6
_WIDTH = _PAGE[0] - 2 * _MARGIN
_CELL_SIZE, _CELL_PADDING = 8.0, 5.0

_PLAIN_SIGNS = str.maketrans({"−": "-", "→": "to"})

_INK, _MUTED, _BRAND = (colors.HexColor(code) for code in ("#16232b", "#566670", "#0e4f5c"))
_RULE, _TINT = colors.HexColor("#d9e0e3"), colors.HexColor("#eef3f4")

_TEXT = ParagraphStyle("text", fontName="Helvetica", fontSize=8.5, leading=12, textColor=_MUTED)
_TITLE = ParagraphStyle("title", fontName="Helvetica-Bold", fontSize=19, leading=24, textColor=_INK)
_SUBTITLE = ParagraphStyle("subtitle", _TEXT, fontSize=10.5, leading=15, spaceAfter=10)
_HEADLINE = ParagraphStyle("headline", _TITLE, fontSize=12.5, leading=18, textColor=_BRAND)
_HEADING = ParagraphStyle("heading", _TITLE, fontSize=11, leading=14, spaceBefore=16, spaceAfter=6)


def write(document: Document) -> bytes:
    say = document.say
    title, subtitle = say(document.title), say(document.subtitle)
    story: list[Flowable] = [_paragraph(title, _TITLE), _paragraph(subtitle, _SUBTITLE)]
    story += [_paragraph(say(line), _HEADLINE) for line in document.headlines]
    for section in document.sections:
        if len(document.sections) > 1:
            story += [CondPageBreak(30 * mm), _paragraph(say(section.title), _HEADING)]
        story.append(_table(section, document))
    story += [Spacer(0, 6 * mm), *(_paragraph(say(note), _TEXT) for note in document.notes)]

    def decorate(canvas: Any, page: Any) -> None:
        canvas.setFillColor(_BRAND)
        canvas.setFont("Times-Bold", 14)
        canvas.drawString(_MARGIN, _PAGE[1] - 13 * mm, "Lonja")
        canvas.setFillColor(_MUTED)
        canvas.setFont("Helvetica", 7.5)
        canvas.drawString(_MARGIN, 9 * mm, f"{title} · {subtitle}")
        canvas.drawRightString(_PAGE[0] - _MARGIN, 9 * mm, say(f"Page {page.page}"))

    out = io.BytesIO()
    side = _MARGIN - _FRAME_PADDING
    SimpleDocTemplate(
        out,
        pagesize=_PAGE,
        leftMargin=side,
        rightMargin=side,
        topMargin=17 * mm,
        bottomMargin=14 * mm,
        title=f"{title}, {subtitle}",
        author="Lonja",
        invariant=True,  # The same document gives the same bytes.
    ).build(story, onFirstPage=decorate, onLaterPages=decorate)
    return out.getvalue()


def _paragraph(text: str, style: ParagraphStyle) -> Paragraph:
    return Paragraph(escape(text), style)


def _table(section: Section, document: Document) -> Flowable:
    say, records = document.say, section.first(MOST_ROWS + 1)
    if not records:
        return _paragraph(say("None."), _TEXT)
    if len(records) > MOST_ROWS:
        return _paragraph(say(f"Over {MOST_ROWS:,} rows, too many to print. The CSV file has them all."), _TEXT)
    fields = [field for field in section.fields if field.name not in section.implied]
    # The standard fonts have no minus sign or arrow, and not every reader substitutes them.
    rows = [[say(field.label) for field in fields]] + [
        [document.say_cell(field, record).translate(_PLAIN_SIGNS) for field in fields]
        for record in records + section.total_rows(records)
    ]
    first_total = len(records) + 1
    for row in rows[first_total:]:
        row[0] = "Total"
    widths = [
        max(stringWidth(cell, "Helvetica-Bold", _CELL_SIZE) for cell in set(column)) + 2 * _CELL_PADDING
        for column in zip(*rows, strict=True)
    ]
    stretch = _WIDTH / sum(widths)
    shrink = min(stretch, 1)  # Smaller type rather than a figure cut off.
    style: list[Any] = [
        ("FONT", (0, 0), (-1, -1), "Helvetica", _CELL_SIZE * shrink),
        ("FONT", (0, 0), (-1, 0), "Helvetica-Bold", _CELL_SIZE * shrink),
        ("TEXTCOLOR", (0, 0), (-1, -1), _INK),
        ("BACKGROUND", (0, 0), (-1, 0), _TINT),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, _RULE),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("LEFTPADDING", (0, 0), (-1, -1), _CELL_PADDING * shrink),
        ("RIGHTPADDING", (0, 0), (-1, -1), _CELL_PADDING * shrink),
    ]
    style += [("ALIGN", (i, 0), (i, -1), "RIGHT") for i, field in enumerate(fields) if field.numeric]
    if first_total < len(rows):
        style.append(("FONT", (0, first_total), (-1, -1), "Helvetica-Bold", _CELL_SIZE * shrink))
    return Table(rows, [width * stretch for width in widths], rowHeights=14.5, style=style, repeatRows=1)
