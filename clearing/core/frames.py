"""Data frames into and out of PostgreSQL, by COPY."""

import io
from collections.abc import Mapping
from typing import Any

import polars as pl
from django.db import connection

from clearing.core.sql import Parameters

_CHUNK_ROWS = 50_000
NUMBER = pl.Decimal(38, 10)


def copy_in(table: str, frame: pl.DataFrame) -> None:
    columns = ", ".join(map(connection.ops.quote_name, frame.columns))
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {table} ({columns}) FROM STDIN (FORMAT csv)") as copy,
    ):
        for chunk in frame.iter_slices(_CHUNK_ROWS):
            copy.write(chunk.write_csv(include_header=False, time_format="%H:%M:%S%.f"))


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
