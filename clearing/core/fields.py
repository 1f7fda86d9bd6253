"""The column types and constraints that every subject uses."""

from collections.abc import Iterable
from typing import Any

from django.db import models
from django.db.models.functions import Collate
from django.db.models.lookups import IContains, IExact

from clearing.rules.terms import Term


def money(**options: Any) -> Any:
    return models.DecimalField(max_digits=26, decimal_places=2, **options)


def number(**options: Any) -> Any:
    """A price, rate or size."""
    return models.DecimalField(max_digits=24, decimal_places=10, **options)


def exact(**options: Any) -> Any:
    """An amount before it is rounded."""
    return models.DecimalField(max_digits=36, decimal_places=10, **options)


class Code(models.CharField):
    def db_type(self, connection: Any) -> str:
        """Under the name `varchar`, Django would add a second index for LIKE, which byte order does not need."""
        return f"character varying({self.max_length})"


class _AnyCase(models.Lookup):
    def process_lhs(self, compiler: Any, connection: Any, lhs: Any = None) -> Any:
        return super().process_lhs(compiler, connection, Collate(self.lhs, "default"))


Code.register_lookup(type("CodeIExact", (_AnyCase, IExact), {}))
Code.register_lookup(type("CodeIContains", (_AnyCase, IContains), {}))


def upper_code() -> models.Func:
    """In byte order only a to z have capitals, so `Peña` would not be found as `PEÑA`."""
    return models.Func("code", template='UPPER(%(expressions)s COLLATE "default")')


def code(**options: Any) -> Any:
    # Byte order sorts the same on every server, and is the fastest to index.
    return Code(max_length=64, db_collation="C", **options)


def currency() -> Any:
    return models.CharField(max_length=3, db_collation="C")


def term(terms: type[Term], **options: Any) -> Any:
    return models.CharField(max_length=32, choices=terms.choices(), db_collation="C", **options)


def bulk_key(to: type[models.Model], **options: Any) -> Any:
    """A foreign key of a table that is filled in bulk.

    PostgreSQL checks a real one row by row, which takes longer than the insert itself.
    `guards.references` checks a whole statement at once instead, where the ids come from outside.
    """
    return models.ForeignKey(to, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+", **options)


def among(field: str, values: Iterable[str]) -> models.Q:
    return models.Q(**{f"{field}__in": [str(value) for value in values]})


def check(name: str, condition: models.Q) -> models.CheckConstraint:
    return models.CheckConstraint(name=name, condition=condition)


def unique(name: str, *fields: str) -> models.UniqueConstraint:
    return models.UniqueConstraint(name=name, fields=fields)


def unique_code(name: str) -> models.UniqueConstraint:
    """Files may spell a code in any letter case, so two codes must differ by more."""
    return models.UniqueConstraint(upper_code(), name=name)
