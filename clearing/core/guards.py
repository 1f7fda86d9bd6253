"""Triggers by which PostgreSQL itself keeps the guarantees, whoever sends the SQL."""

import pgtrigger


def refuse(message: str) -> str:
    return f"RAISE integrity_constraint_violation USING MESSAGE = {message};"


def per_statement(name: str, operation: pgtrigger.Operation, *, body: str, **rows: str) -> pgtrigger.Trigger:
    """Runs once after a statement, with its `old` or `new` rows as a table of the given name."""
    return pgtrigger.Trigger(
        name=name,
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=operation,
        referencing=pgtrigger.Referencing(**rows),
        func=f"{body} RETURN NULL;",
    )


def _forbid(name: str, operations: pgtrigger.Operation) -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name=name,
        level=pgtrigger.Statement,
        when=pgtrigger.Before,
        operation=operations,
        func=refuse("TG_OP || ' is not allowed on ' || TG_TABLE_NAME"),
    )


def append_only() -> pgtrigger.Trigger:
    return _forbid("append_only", pgtrigger.Update | pgtrigger.Delete | pgtrigger.Truncate)


def never_deleted() -> pgtrigger.Trigger:
    """For records that change but must stay, and for the tables that `bulk_key` columns point at."""
    return _forbid("never_deleted", pgtrigger.Delete | pgtrigger.Truncate)


def references(**tables: str) -> pgtrigger.Trigger:
    """Each named column of an inserted row is the id of a row in its table."""
    body = "".join(
        f"""
        IF EXISTS (
            SELECT FROM (SELECT DISTINCT {column} AS id FROM added) used
            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM {table} WHERE id = used.id)
        ) THEN {refuse(f"'{column} is not in {table}'")} END IF;"""
        for column, table in tables.items()
    )
    return per_statement("references", pgtrigger.Insert, new="added", body=body)


def _day_is_open(inputs: bool, *tables: str) -> str:
    which = "" if inputs else "WHERE closed_at IS NOT NULL"
    return "".join(
        f"""
        IF (SELECT min(date) FROM {table}) <= (SELECT max(date) FROM core_clearingday {which})
        THEN {refuse("'a closed day never changes: ' || TG_TABLE_NAME")} END IF;"""
        for table in tables
    )


def no_backdating(*, inputs: bool = False) -> pgtrigger.Trigger:
    """No row is added to a closed day. A day's `inputs` stop earlier, as soon as its close starts."""
    return per_statement("closed_insert", pgtrigger.Insert, new="added", body=_day_is_open(inputs, "added"))


def no_backdating_in_bulk() -> pgtrigger.Trigger:
    """The same for a day's inputs, without keeping a second copy of a million rows for the trigger to read."""
    return pgtrigger.Trigger(
        name="closed_insert",
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        condition=pgtrigger.Condition("NEW.date <= last_started_day()"),
        func=refuse("'a closed day never changes: ' || TG_TABLE_NAME"),
    )


def frozen_once_closed(*, inputs: bool = False) -> list[pgtrigger.Trigger]:
    """No row of a closed day is added, changed or removed."""
    both = _day_is_open(inputs, "added", "removed")
    return [
        no_backdating(inputs=inputs),
        per_statement("closed_update", pgtrigger.Update, new="added", old="removed", body=both),
        per_statement("closed_delete", pgtrigger.Delete, old="removed", body=_day_is_open(inputs, "removed")),
        _forbid("no_truncate", pgtrigger.Truncate),
    ]
