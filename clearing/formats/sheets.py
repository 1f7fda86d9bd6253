"""A table that has been read, with the faults found in it so far."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Self

import polars as pl

from clearing.refusals import Problem, Refusal

MOST_PROBLEMS = 200

Row = SimpleNamespace
"""A row's values by column name, and its number in the file as `row`."""


@dataclass
class Sheet:
    name: str
    frame: pl.DataFrame
    point_by_default: bool = True
    absent: set[str] = field(default_factory=set)
    """Optional columns that the file leaves out, as against leaving their cells empty."""
    ignored: list[str] = field(default_factory=list)
    """Columns that the file has and its kind does not."""
    formats: dict[str, str] = field(default_factory=dict)
    """By column, the decimal mark or the order of dates, where its cells depend on one."""
    header_row: int = 0
    last_row: int = 0
    problems: list[Problem] = field(default_factory=list)
    problem_count: int = 0

    @classmethod
    def of(cls, **cells: object) -> Self:
        """One row, as typed into a form, so that a form meets the same checks as a file."""
        return cls.of_rows([cells])

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[str, object]]) -> Self:
        plain = [{k: str(v) or None if isinstance(v, str) else v for k, v in row.items()} for row in rows]
        frame = pl.DataFrame([{"row": None, **row} for row in plain], infer_schema_length=None)
        return cls("", frame.with_columns(pl.col(pl.Decimal).cast(pl.Decimal(38, 10))))

    def rows(self) -> Iterator[Row]:
        return (Row(**values) for values in self.frame.iter_rows(named=True))

    def count(self, where: pl.Expr) -> int:
        return self.frame.select(where.sum()).item()

    def all(self, where: pl.Expr) -> bool:
        return self.frame.select(where.all()).item()

    def fault(self, row: Row, column: str, reason: str) -> None:
        self.problem_count += 1
        if len(self.problems) < MOST_PROBLEMS:
            self.problems.append(Problem(reason, self.name, row.row, column))

    def fault_where(self, where: pl.Expr, column: str, reason: pl.Expr) -> None:
        if not self.frame.select(where.any()).item():
            return
        faulty = self.frame.filter(where)
        self.problem_count += len(faulty)
        for row, text in faulty.head(MOST_PROBLEMS).select("row", reason.alias("reason")).iter_rows():
            self.problems.append(Problem(text, self.name, row, column))

    def drop_repeats(self, *key: str) -> int:
        """Keep the first row of each key, and return how many were dropped. Rows that disagree are faults."""
        if self.frame.select(key).n_unique() == len(self.frame):
            return 0
        before = len(self.frame)
        self.frame = self.frame.filter(pl.struct(pl.exclude("row")).is_first_distinct())
        first = pl.col("row").first().over(key)
        self.frame = self.frame.with_columns(first_row=first)
        reason = pl.format("row {} gives other values for the same entry", "first_row")
        self.fault_where(pl.col("row") != pl.col("first_row"), "", reason)
        self.frame = self.frame.filter(pl.col("row") == pl.col("first_row")).drop("first_row")
        return before - len(self.frame)

    def check(self) -> None:
        refuse_faults([self])


def refuse_faults(sheets: Sequence[Sheet]) -> None:
    count = sum(sheet.problem_count for sheet in sheets)
    if not count:
        return
    problems = [p for sheet in sheets for p in sorted(sheet.problems, key=lambda p: p.row or 0)]
    shown = f" The first {MOST_PROBLEMS} follow." if count > MOST_PROBLEMS else ""
    message = f"Nothing was stored: {count:,} problem{'s' if count > 1 else ''} found.{shown}"
    raise Refusal("invalid_rows", message, problems[:MOST_PROBLEMS])
