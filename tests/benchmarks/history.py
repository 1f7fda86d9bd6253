"""Whether a close slows as the days pile up. Nothing is paid, so the calls pile up too."""

import os
import shutil
from statistics import median

from tests.benchmarks.measuring import house_with, seconds, slower
from tests.processes import Lonja

COMPARED = (1, 59)


def close_a_copy(saved, day):
    with Lonja(shutil.copytree(saved, saved.with_name("copy"))) as lonja:
        os.sync()  # Or the close would pay for writing the copy out.
        taken = seconds(lonja, "close_day", day)
    shutil.rmtree(lonja.home)
    return taken


def run(folder):
    with house_with(folder, 0.1) as (lonja, book):
        for number in range(max(COMPARED) + 1):
            lonja("load", book.write_day(folder / "day", number))
            if number in COMPARED:
                shutil.copytree(lonja.home, folder / str(number))
            lonja("close_day", book.day(number))
    # In turns, because a machine's speed drifts over the minutes that lie between the two.
    turns = [[close_a_copy(folder / str(number), book.day(number)) for number in COMPARED] for _ in range(5)]
    second, last = map(median, zip(*turns, strict=True))
    yield slower("The 60th close of a book a tenth the size", last, "Its second", second)
