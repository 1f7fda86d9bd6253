"""What the house knows of one kind of input file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from clearing.approvals.models import Duty
from clearing.core.storing import Tally
from clearing.formats.columns import Column


@dataclass(frozen=True)
class Kind:
    name: str
    load: Callable[..., Tally]
    columns: Sequence[Column]
    duty: Duty | None = None
    """Who must approve it when it comes through the portal. The market's own facts need nobody."""
    in_pieces: bool = False
    """`load` takes its sheets one after another, since the file may be too large to hold as one."""
