"""Whether a close slows as the days pile up. Nothing is paid, so the calls pile up too."""

from statistics import median

from tests.benchmarks.measuring import house_with, load_and_close, slower


def run(folder):
    with house_with(folder, 0.1) as (lonja, book):
        closes = [load_and_close(lonja, book, number)[1] for number in range(60)]
    yield slower("The 60th close of a book a tenth the size", closes[59], "Its second", closes[1])
    yield slower("The median of its last five", median(closes[-5:]), "Of its third to seventh", median(closes[2:7]))
