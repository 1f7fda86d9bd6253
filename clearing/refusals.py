"""How the house says no."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One cause of a refusal, placed in its file where it has one."""

    reason: str
    file: str = ""
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        parts = (self.file, self.row and f"row {self.row}", self.column and f"column {self.column}")
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.reason}" if place else self.reason


class Refusal(Exception):
    """A request that the rules do not allow. Nothing was changed.

    `name` is stable, for programs; `message` and `problems` are for people.
    """

    def __init__(self, name: str, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(name, message, problems)
        self.name = name
        self.message = message
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join([self.message, *(f"  {problem}" for problem in self.problems)])
