"""A form's field that takes several lines, each a small form of its own."""

import json
from typing import Any

from django import forms
from django.template.loader import render_to_string

from portal.language.speaking import say

MOST_LINES = 200


class LinesInput(forms.Widget):
    use_fieldset = True

    def __init__(self, line: type[forms.Form]) -> None:
        super().__init__()
        self.line = line

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        """The page sends a list per column, and a program one JSON list."""
        if name in data:
            try:
                return json.loads(data[name])
            except (ValueError, RecursionError):
                return data[name]
        columns = {column: data.getlist(f"{name}-{column}") for column in self.line.base_fields}
        lines = (dict(zip(columns, cells, strict=False)) for cells in zip(*columns.values(), strict=False))
        return [line for line in lines if any(line.values())]

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        given = [line for line in value if isinstance(line, dict)] if isinstance(value, list) else []
        lines = [self.line(initial=line, prefix=name, auto_id=False) for line in (*given[:MOST_LINES], {}, {})]
        for line in lines:
            line.use_required_attribute = False
            for field in line:
                field.field.widget.attrs["aria-label"] = say(str(field.label))
        return render_to_string("parts/lines.html", {"lines": lines})


class Lines(forms.Field):
    def __init__(self, line: type[forms.Form], **options: Any) -> None:
        super().__init__(widget=LinesInput(line), required=False, **options)
        self.line = line

    def clean(self, value: Any) -> list[dict[str, Any]]:
        names = self.line.base_fields.keys()
        if not isinstance(value, list) or not all(isinstance(line, dict) and line.keys() <= names for line in value):
            raise forms.ValidationError(f"Give a list of lines, each with {', '.join(names)}.")
        if len(value) > MOST_LINES:
            raise forms.ValidationError(f"Give at most {MOST_LINES} lines.")
        lines = [self.line(line) for line in value]
        errors = [
            f"Line {number}, {line[name].label}: {error}"
            for number, line in enumerate(lines, start=1)
            for name, found in line.errors.items()
            for error in found
        ]
        if errors:
            raise forms.ValidationError(errors)
        return [line.cleaned_data for line in lines]
