"""A waterfall, laid out as bars that each start where the one before ends."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from clearing.rules.money import ZERO
from clearing.rules.waterfall import Layer

THINNEST = 0.3


@dataclass(frozen=True)
class Bar:
    """`start`, `width` and `filled` are in percent of the whole."""

    layer: Layer
    borne: Decimal
    room: Decimal | None
    start: str
    width: str
    filled: str


def draw(borne: Mapping[str, Decimal], room: Mapping[str, Decimal] | None = None) -> list[Bar]:
    """With `room`, the layers that the loss does not reach are drawn too."""
    sizes = {layer: max(borne.get(layer, ZERO), (room or {}).get(layer, ZERO)) for layer in Layer}
    scale, start, bars = (100 - THINNEST) / float(sum(sizes.values()) or 1), 0.0, []

    def length(amount: Decimal) -> str:
        return f"{max(float(amount) * scale, THINNEST) if amount else 0:.2f}"

    for layer, size in sizes.items():
        if size or layer in (room or ()):
            used = borne.get(layer, ZERO)
            bars.append(Bar(layer, used, (room or {}).get(layer), f"{start:.2f}", length(size), length(used)))
            start += float(size) * scale
    return bars
