"""A day of a million trades against the bare COPY of its file."""

from statistics import median

from portal.embedded.server import Server
from tests.benchmarks.measuring import house_with, load_and_close, seconds, shown, slower
from tests.processes import connect

TABLE = """CREATE TABLE bare (
    id text PRIMARY KEY, date date, time time, contract text, buyer text, seller text, quantity bigint, price numeric
)"""


def bare_copy(home, path):
    """Only the COPY and its commit are timed, on a server that is already up."""
    (server := Server(home)).hold()
    with connect(home) as database:
        content = path.read_bytes()

        def copy():
            with database.cursor().copy("COPY bare FROM STDIN (FORMAT csv, HEADER)") as stream:
                stream.write(content)
            database.commit()

        times = []
        for _ in range(3):
            database.execute(TABLE)
            database.commit()
            times.append(seconds(copy))
            database.execute("DROP TABLE bare")
    server.release()
    return median(times)


def run(folder):
    with house_with(folder / "warm", 0.01) as (lonja, book):
        load_and_close(lonja, book, 0)  # The kernels are compiled once, and kept on disk.
    with house_with(folder, 1) as (lonja, book):
        days = [load_and_close(lonja, book, number) for number in range(3)]
        floor = bare_copy(lonja.home, folder / "day" / "trades.csv")
        positions = lonja("report", "positions", "--date", book.day(0)).count("\n") - 1
    for name, (load, close) in ((f"first day, leaving {positions:,} positions", days[0]), ("third day", days[2])):
        yield slower(
            f"`load` ({shown(load)}) and `close_day` ({shown(close)}), {name}", load + close, "Bare `COPY`", floor
        )
