"""Data frames into and out of PostgreSQL, by COPY."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from django.db import connection
from psycopg.copy import QueuedLibpqWriter

from clearing.core.sql import Parameters

_CHUNK_ROWS = 10_000
NUMBER = pl.Decimal(38, 10)


def copy_in(table: str, frame: pl.DataFrame) -> None:
    if frame.is_empty():
        return
    statement = f"COPY {table} ({', '.join(map(connection.ops.quote_name, frame.columns))}) FROM STDIN (FORMAT csv)"
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        # With a writer of its own, the next chunk is made while PostgreSQL takes this one.
        cursor.cursor.copy(
            statement, writer=QueuedLibpqWriter(cursor.cursor) if len(frame) > _CHUNK_ROWS else None
        ) as copy,
    ):
        for chunk in frame.iter_slices(_CHUNK_ROWS):
            chunk.write_csv(text := io.BytesIO(), include_header=False, time_format="%H:%M:%S%.f")
            copy.write(text.getvalue())


def as_arrays(frame: pl.DataFrame, *key: str) -> pl.DataFrame:
    """A row for each `key`, with its other columns, of numbers, as PostgreSQL's arrays."""
    names = [name for name in frame.columns if name not in key]
    rows = frame.with_columns(pl.col(names).cast(pl.String).fill_null("NULL")).group_by(key).agg(names).sort(key)
    return rows.with_columns(pl.format("{{{}}}", pl.col(name).list.join(",")).alias(name) for name in names)


def copy_out(query: str, schema: Mapping[str, Any], parameters: Parameters | None = None) -> pl.DataFrame:
    """The query's columns, in order, under the names and types of `schema`."""
    data = io.BytesIO()
    data.write(f"{','.join(schema)}\n".encode())
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.cursor.copy(f"COPY ({query}) TO STDOUT (FORMAT csv)", parameters) as copy,
    ):
        for block in copy:
            data.write(block)
    return pl.read_csv(data.getvalue(), schema=dict(schema))


def whole_numbers(query: str, names: Sequence[str], parameters: Parameters) -> pl.DataFrame:
    """A query's columns, none of them null. They come as one block, where COPY would cost a call for each row."""
    row = " || ".join(f"int8send({name}::bigint)" for name in names)
    statement = f"COPY (SELECT coalesce(string_agg({row}, ''), '') FROM ({query}) _) TO STDOUT (FORMAT binary)"
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.cursor.copy(statement, parameters) as copy,
    ):
        copy.set_types(["bytea"])
        ((block,),) = copy.rows()
    columns = np.frombuffer(block, ">i8").reshape(-1, len(names)).T
    return pl.DataFrame({name: column.astype(np.int64) for name, column in zip(names, columns, strict=True)})
