"""The kinds of column in an input file. Each decides its format once, for all of its cells."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import polars as pl

from clearing.formats.sheets import Sheet
from clearing.rules.terms import Term


@dataclass(frozen=True)
class Conventions:
    """What the person loading a file has said about it, to settle what the file leaves open."""

    decimal: Literal["point", "comma"] | None = None
    dates: Literal["day-first", "month-first"] | None = None


@dataclass(frozen=True)
class Column:
    """Free text on one line."""

    name: str
    _: KW_ONLY
    optional: bool = False
    """The column may be absent, and its cells empty."""
    longest: int = 200

    def parse(self, sheet: Sheet, conventions: Conventions) -> pl.Expr:
        """Record the faults in this column's text, and return its values."""
        self.refuse(sheet, self.cell.str.len_chars() > self.longest, f"is over {self.longest} characters long")
        self.refuse(sheet, self.cell.str.contains(r"\p{Cc}"), "holds a line break or control character")
        return self.cell

    def describe(self) -> str:
        return "text"

    @property
    def cell(self) -> pl.Expr:
        return pl.col(self.name)

    def refuse(self, sheet: Sheet, where: pl.Expr, reason: str) -> None:
        sheet.fault_where(where, self.name, pl.lit("'") + self.cell.str.head(60) + pl.lit(f"' {reason}"))


@dataclass(frozen=True)
class Code(Column):
    """A name that other rows and programs refer to."""

    longest: int = 64

    def describe(self) -> str:
        return "code"


@dataclass(frozen=True)
class Currency(Column):
    def parse(self, sheet: Sheet, conventions: Conventions) -> pl.Expr:
        self.refuse(sheet, ~self.cell.str.contains("^[A-Za-z]{3}$"), "is not a currency code such as EUR")
        return self.cell.str.to_uppercase()

    def describe(self) -> str:
        return "currency code"


@dataclass(frozen=True)
class Choice(Column):
    terms: type[Term]

    def parse(self, sheet: Sheet, conventions: Conventions) -> pl.Expr:
        spelt = self.cell.str.to_lowercase().str.replace_all(r"[\s-]+", "_")
        value = spelt.replace_strict({t.lower(): t.value for t in self.terms}, default=None)
        self.refuse(sheet, self.cell.is_not_null() & value.is_null(), f"is not one of {self.describe()}")
        return value

    def describe(self) -> str:
        return ", ".join(self.terms)


@dataclass(frozen=True)
class Number(Column):
    _: KW_ONLY
    places: int = 10
    digits: int = 10
    """Before the decimal mark."""
    sign: Literal["positive", "not negative", "any"] = "not negative"
    percent: bool = False

    def parse(self, sheet: Sheet, conventions: Conventions) -> pl.Expr:
        text = self._plain_text(sheet, conventions)
        value = text.cast(pl.Decimal(38, self.places), strict=False)
        fraction = rf"(\.\d{{0,{self.places}}}0*)?$"
        unreadable = self.cell.is_not_null() & text.is_null()
        self.refuse(sheet, unreadable, "is not a number, or not written like the rest of its column")
        too_fine = f"has more than {self.places} decimals" if self.places else "is not a whole number"
        self.refuse(sheet, ~text.str.contains(rf"^-?\d*{fraction}"), too_fine)
        self.refuse(sheet, text.str.contains(rf"^-?0*[1-9]\d{{{self.digits}}}"), "is too large")
        if self.sign == "positive":
            self.refuse(sheet, value <= 0, "must be above zero")
        if self.sign == "not negative":
            self.refuse(sheet, value < 0, "must not be negative")
        return value if self.places else value.cast(pl.Int64, strict=False)

    def describe(self) -> str:
        return "percent" if self.percent else "number" if self.places else "whole number"

    def _plain_text(self, sheet: Sheet, conventions: Conventions) -> pl.Expr:
        """The cells as `-1234.5`; null where one is no number in the column's format."""
        bare = r"^-?\d+(\.\d+)?$" if self.places else r"^-?\d+$"
        presumed = conventions.decimal or ("point" if sheet.point_by_default else None)
        if presumed == "point" and sheet.all(self.cell.str.contains(bare)):
            if sheet.count(self.cell.str.contains(".", literal=True)):
                sheet.formats[self.name] = "with a decimal point"
            return self.cell

        text = self.cell.str.replace("−", "-", literal=True).str.strip_prefix("+")
        if self.percent:
            text = text.str.replace(r"\s*%$", "")
        readings = {"point": _reading(text, ".", ","), "comma": _reading(text, ",", ".")}
        if conventions.decimal:
            return readings[conventions.decimal]
        point, comma = readings.values()
        only_point = sheet.count(point.is_not_null() & comma.is_null())
        only_comma = sheet.count(comma.is_not_null() & point.is_null())
        differ = point != comma
        # In a comma-separated file, one stray `19,5` must not turn every `5.921` into thousands.
        overruled = sheet.point_by_default and only_comma and sheet.count(differ & ~text.str.contains(","))
        if only_point >= max(only_comma, 1):
            sheet.formats[self.name] = "with a decimal point"
            return point
        if only_comma and not overruled:
            sheet.formats[self.name] = "with a decimal comma"
            return comma
        self.refuse(
            sheet,
            differ & differ.is_first_distinct(),
            "could have a decimal mark or a thousands mark; state the decimal mark (--decimal point or comma)",
        )
        return pl.when(differ).then(pl.lit("1")).otherwise(comma)  # Refused: any stand-in will do.


def _reading(text: pl.Expr, decimal: str, thousands: str) -> pl.Expr:
    group = rf"[{thousands}\s'’]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+)"
    valid = text.str.contains(rf"^-?({whole}([{decimal}]\d+)?|[{decimal}]\d+)$")
    return pl.when(valid).then(text.str.replace_all(group, "").str.replace(decimal, ".", literal=True))


@dataclass(frozen=True)
class Day(Column):
    def parse(self, sheet: Sheet, conventions: Conventions) -> pl.Expr:
        text = self.cell
        if not sheet.all(text.str.contains(r"^\d{4}-\d\d-\d\d$")):
            text = text.str.replace(r"[T ]0?0:00(:00(\.0+)?)?$", "").str.replace_all("[/.]", "-")
            text = text.str.replace(r"^(\d{4})(\d\d)(\d\d)$", "${1}-${2}-${3}")
            text = self._year_first(sheet, text, conventions)
        value = pl.when(text.str.contains(r"^(19|20|21)\d\d-")).then(text.str.to_date("%Y-%m-%d", strict=False))
        self.refuse(sheet, self.cell.is_not_null() & value.is_null(), "is not a date such as 2026-06-15")
        return value

    def describe(self) -> str:
        return "date"

    def _year_first(self, sheet: Sheet, text: pl.Expr, conventions: Conventions) -> pl.Expr:
        year_last = r"^(\d\d?)-(\d\d?)-(\d{4})$"
        first, second = (text.str.extract(year_last, group).cast(pl.Int8, strict=False) for group in (1, 2))
        order = conventions.dates
        if order is None:
            days, months = sheet.count(first > 12), sheet.count(second > 12)
            order = "day-first" if days >= months else "month-first"
            if days or months:
                sheet.formats[self.name] = order
            else:
                self.refuse(
                    sheet,
                    (first != second) & (first != second).is_first_distinct(),
                    "could start with the day or the month; state which (--dates day-first or month-first)",
                )
        return text.str.replace(year_last, "${3}-${2}-${1}" if order == "day-first" else "${3}-${1}-${2}")


@dataclass(frozen=True)
class TimeOfDay(Column):
    def parse(self, sheet: Sheet, conventions: Conventions) -> pl.Expr:
        text = self.cell.str.replace(r"^(\d\d?:\d\d)$", "${1}:00")
        valid = text.str.contains(r"^\d\d?:[0-5]\d:[0-5]\d(\.\d{1,6})?$")
        value = pl.when(valid).then(text.str.to_time("%H:%M:%S%.f", strict=False))
        self.refuse(sheet, self.cell.is_not_null() & value.is_null(), "is not a time such as 17:35:00")
        return value

    def describe(self) -> str:
        return "time, in Madrid"
