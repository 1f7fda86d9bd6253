"""JSON Schema for a form's fields, a report's rows, and the API's own answers."""

from typing import Any

from django import forms

from clearing.formats.documents import Field
from portal.pages.lines import Lines

Schema = dict[str, Any]
TEXT, DECIMAL = {"type": "string"}, {"type": "string", "pattern": r"^-?\d+(\.\d+)?$"}
DAY = {"type": "string", "format": "date"}
_KINDS: dict[str, Schema] = {
    **dict.fromkeys(("money", "number", "price"), DECIMAL),
    **{"count": {"type": "integer"}, "date": DAY, "instant": {"type": "string", "format": "date-time"}},
}


def record(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def listed(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def or_null(schema: Schema) -> Schema:
    return schema | {"type": [schema["type"], "null"]} | ({"enum": [*schema["enum"], None]} if "enum" in schema else {})


def of_column(field: Field) -> Schema:
    return _KINDS.get(field.kind, TEXT) | ({"enum": list(map(str, field.terms))} if field.terms else {})


def of_field(field: forms.Field) -> Schema:
    about = " ".join(filter(None, [f"{field.label}." if field.label else "", str(field.help_text)]))
    return _of_type(field) | ({"description": about} if about else {})


def _of_type(field: forms.Field) -> Schema:
    # Choices that come from the books differ by party and by day.
    fixed = isinstance(field, forms.ChoiceField) and not isinstance(field, forms.ModelChoiceField)
    choices = [str(value) for value, _ in field.choices if value] if fixed else []  # type: ignore[attr-defined]
    text = TEXT | ({"enum": choices} if choices else {})
    match field:
        case Lines():
            return listed(of_form(field.line))
        case forms.FileField():
            return {"type": "string", "format": "binary"}
        case forms.MultipleChoiceField() | forms.ModelMultipleChoiceField():
            return listed(text)
        case forms.BooleanField():
            return {"type": "boolean"}
        case forms.DecimalField():
            return DECIMAL
        case forms.IntegerField():
            bounds = {"minimum": field.min_value, "maximum": field.max_value}
            return {"type": "integer"} | {name: bound for name, bound in bounds.items() if bound is not None}
        case forms.DateField():
            return DAY
    return text


def of_form(form: Any) -> Schema:
    fields = form.base_fields
    properties = {name: of_field(field) for name, field in fields.items()}
    return {"type": "object", "properties": properties, "required": [name for name in fields if fields[name].required]}


_FACTS = {"type": "object", "additionalProperties": TEXT}
ANSWERS = {
    "Error": record(
        name=TEXT,
        message=TEXT,
        problems=listed(record(field=or_null(TEXT), reason=TEXT, file=or_null(TEXT), row=or_null({"type": "integer"}))),
    ),
    "Outcome": record(
        status=TEXT, message=TEXT, address=or_null(TEXT), request={"type": "integer"}, title=TEXT, facts=_FACTS
    )
    | {"required": ["status", "message", "address"]},
    "Form": record(
        title=TEXT,
        about=TEXT,
        facts=_FACTS,
        fields=listed(
            record(name=TEXT, label=TEXT, required={"type": "boolean"}, help=TEXT, choices=or_null(listed(TEXT)))
        ),
    ),
    "Table": listed({"type": "object", "additionalProperties": {"type": ["string", "integer", "null"]}}),
}
