"""Ten times the trades and accounts."""

from tests.benchmarks.measuring import house_with, load_and_close, slower, watching_memory


def run(folder):
    taken, memory = {}, {}
    for scale in (0.01, 1, 10):
        with house_with(folder / str(scale), scale) as (lonja, book), watching_memory(lonja.home) as most:
            taken[scale] = sum(load_and_close(lonja, book, 0))
        memory[scale] = most[0] / 1e9
    yield slower("10,000,000 trades on 200,000 accounts", taken[10], "A tenth of that", taken[1])
    yield "The largest process in those two runs", f"{memory[10]:.2f} GB", f"{memory[1]:.2f} GB", ""
