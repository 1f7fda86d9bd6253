import threading
import time
from contextlib import contextmanager, suppress
from statistics import median

import psutil

from tests.benchmarks.book import Book
from tests.processes import Lonja


def seconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def typical(work, times=5):
    """The median, after one run to warm up."""
    work()
    return median(seconds(work) for _ in range(times))


def shown(taken):
    return f"{taken:.1f} s" if taken >= 1 else f"{taken * 1000:.0f} ms"


def slower(work, taken, against, floor):
    return work, shown(taken), f"{against}: {shown(floor)}", f"{taken / floor:.2f}"


@contextmanager
def house_with(folder, scale, **variables):
    """A new house with the book's members, accounts and contracts."""
    book = Book(scale)
    folder.mkdir(exist_ok=True)
    with Lonja(folder / "home", **variables) as lonja:
        lonja.patience = 3600
        lonja("load", book.write_standing(folder / "standing"))
        yield lonja, book


def load_and_close(lonja, book, number):
    """The seconds of each whole command, the database's start and stop included."""
    files = book.write_day(lonja.home.parent / "day", number)
    return seconds(lonja, "load", files), seconds(lonja, "close_day", book.day(number))


@contextmanager
def watching_memory(home):
    """Gives a list that ends up with the most memory that any one command or PostgreSQL process has held."""
    most, done = [0], threading.Event()

    def watch():
        while not done.wait(0.2):
            with suppress(psutil.Error, OSError, ValueError, IndexError):
                server = psutil.Process(int((home / "postgres" / "data" / "postmaster.pid").read_text().split()[0]))
                processes = [*psutil.Process().children(), server, *server.children()]
                most[0] = max(most[0], *(process.memory_info().rss for process in processes))

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield most
    finally:
        done.set()
        watcher.join()
