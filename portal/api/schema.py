"""The OpenAPI description, made from the same reports and forms that answer the calls, and the page that shows it."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import URLPattern

from clearing.formats.exports import MEDIA_TYPES
from clearing.reports.definition import Report
from clearing.reports.queries import AREAS
from portal.access.rules import PUBLIC, allow, allowed
from portal.access.tokens import Power
from portal.api import shapes
from portal.api.marks import Gives, Takes
from portal.api.reports import MOST_ROWS, filters_of
from portal.api.shapes import DAY, TEXT, Schema, listed, or_null, record

Pages = list[tuple[str, URLPattern]]
_ARGUMENT = re.compile(r"<(\w+):(\w+)>")
_KEY = {"name": "Idempotency-Key", "in": "header", "schema": TEXT | {"maxLength": 200}}
_ERRORS = {
    "400": "Refused. Nothing was changed.",
    "401": "No token, or one that does not work.",
    "403": "The token or its maker lacks the right.",
    "404": "Not there, or another party's.",
    "409": "The Idempotency-Key has been used for another request.",
    "415": "The body is neither JSON nor multipart.",
    "429": "Too many calls. See Retry-After.",
}


def _json(description: str, schema: Schema | str) -> Schema:
    schema = {"$ref": f"#/components/schemas/{schema}"} if isinstance(schema, str) else schema
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _operation(name: str, tag: str, about: str, parameters: list[Schema], **rest: Any) -> Schema:
    errors = {status: {"$ref": f"#/components/responses/{status}"} for status in _ERRORS}
    responses = rest.pop("responses") | errors
    return {"operationId": name, "tags": [tag], "description": about, "parameters": parameters, **rest} | {
        "responses": responses
    }


def _query(**schemas: Schema) -> list[Schema]:
    return [{"name": name, "in": "query", "schema": schema} for name, schema in schemas.items()]


def _body(form: Any) -> Schema:
    has_file = any(isinstance(field, forms.FileField) for field in form.base_fields.values())
    types = ["application/json", *["multipart/form-data"] * has_file]
    return {"content": {media: {"schema": shapes.of_form(form)} for media in types}}


def _report(area: str, report: Report) -> Schema:
    columns = {field.name: shapes.of_column(field) for field in report.fields}
    filters = {name: DAY if name == "since" else columns.get(name, TEXT) for name in filters_of(report)}
    paging: dict[str, Schema] = {"limit": {"type": "integer", "minimum": 1, "maximum": MOST_ROWS}, "cursor": TEXT}
    rows = listed(record(**{name: or_null(schema) for name, schema in columns.items()}))
    answer = _json("A page of rows.", record(next=or_null(TEXT), results=rows))
    parameters = _query(date=DAY, q=TEXT, **filters, **paging)
    return _operation(f"report-{report.name}", area, report.about, parameters, responses={"200": answer})


def _gives(name: str, view: Any, gives: Gives, place: list[Schema]) -> Schema:
    answer = _json("Rows, or the file asked for.", "Table" if gives.table else {"type": "object"})
    others = [media for media in MEDIA_TYPES.values() if gives.table] + ["application/xml"] * bool(gives.formats)
    answer["content"] = {media.partition(";")[0]: {} for media in others} | answer["content"]
    formats = _query(format=TEXT | {"enum": [*MEDIA_TYPES, *gives.formats]}) if gives.table else []
    by_query = gives.method == "GET"
    fields = _query(**shapes.of_form(gives.form)["properties"]) if by_query else []
    body = {} if by_query else {"requestBody": _body(gives.form)}
    about = inspect.getdoc(view) or ""
    return _operation(name, gives.area, about, place + fields + formats, **body, responses={"200": answer})


def _takes(name: str, view: Any, takes: Takes, form: Any, place: list[Schema]) -> dict[str, Schema]:
    right, roles = Power.APPROVE if takes.approves else Power.ACT, ", ".join(sorted(allowed(view, changing=True)))
    about, place = (
        f"{name.replace('-', ' ').capitalize()}. For: {roles}.",
        place + _query(**dict.fromkeys(takes.query, TEXT)),
    )
    done = {"200": _json("Done.", "Outcome"), "202": _json("It waits for a second person.", "Outcome")}
    described = {"200": _json("The form, with the choices that you have now.", "Form")}
    return {
        "get": _operation(f"{name}-form", right, about, place, responses=described),
        "post": _operation(f"do-{name}", right, about, [*place, _KEY], requestBody=_body(form), responses=done),
    }


def _paths(pages: Pages) -> Iterator[tuple[str, dict[str, Schema]]]:
    index = _json("The reports.", listed(record(name=TEXT, area=TEXT, about=TEXT, url=TEXT)))
    yield (
        "reports/",
        {"get": _operation("reports", "reference", "The reports that a token may read.", [], responses={"200": index})},
    )
    for area, reports in AREAS.items():
        yield from ((f"reports/{report.name}/", {"get": _report(area, report)}) for report in reports)
    for route, page in pages:
        view, takes, gives = page.callback, getattr(page.callback, "takes", None), getattr(page.callback, "gives", None)
        variants = takes.form if takes and isinstance(takes.form, dict) else {"": takes and takes.form}
        for variant, form in variants.items():
            own, name = route.replace("<slug:name>", variant) if variant else route, f"{page.name}-{variant}".strip("-")
            place = [
                {
                    "name": key,
                    "in": "path",
                    "required": True,
                    "schema": {"type": "integer", "minimum": 0} if kind == "int" else TEXT,
                }
                for kind, key in _ARGUMENT.findall(own)
            ]
            operations = _takes(name, view, takes, form, place) if takes else {}
            operations |= {gives.method.lower(): _gives(name, view, gives, place)} if gives else {}
            yield _ARGUMENT.sub(r"{\2}", own), operations
    counts = _json("Stored.", record(**dict.fromkeys(("added", "cancelled", "skipped"), {"type": "integer"})))  # noqa: RUF024
    body = {"content": {"text/plain": {"schema": TEXT}}}
    about = "Up to 32 MB of FIX 4.4 trade capture reports."
    yield (
        "fix/",
        {"post": _operation("fix", Power.TRADE_FEED, about, [_KEY], requestBody=body, responses={"200": counts})},
    )


def description(pages: Pages) -> Schema:
    return {
        "openapi": "3.1.0",
        "info": {"title": "Lonja", "version": "1", "description": "Each tag is the right that a token needs."},
        "security": [{"token": []}],
        "paths": {f"/api/v1/{route}": operations for route, operations in _paths(pages)},
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "schemas": shapes.ANSWERS,
            "responses": {status: _json(meaning, "Error") for status, meaning in _ERRORS.items()},
        },
    }


@allow(PUBLIC)
def openapi(request: HttpRequest, pages: Pages) -> HttpResponse:
    return JsonResponse(description(pages))


@allow(PUBLIC)
def docs(request: HttpRequest, pages: Pages) -> HttpResponse:
    groups: dict[str, list[Schema]] = {}
    for path, operations in description(pages)["paths"].items():
        for method, operation in operations.items():
            if operation["operationId"].endswith("-form"):
                continue
            content = operation.get("requestBody", {}).get("content", {})
            body = content.get("application/json", {}).get("schema", {})
            fields = {each["name"]: each["schema"] for each in operation["parameters"] if each["in"] == "query"}
            answer = operation["responses"]["200"]["content"]["application/json"]["schema"]
            shown = {"method": method.upper(), "path": path, "about": operation["description"]}
            shown |= {"fields": fields | body.get("properties", {}), "required": body.get("required", [])}
            shown["columns"] = answer.get("properties", {}).get("results", {}).get("items", {}).get("required", [])
            groups.setdefault(str(operation["tags"][0]), []).append(shown)
    return render(request, "pages/api.html", {"groups": groups, "errors": _ERRORS})
