"""The largest member's pages on two sizes of book, and 50 users on loopback during a close."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import urllib3

from tests.benchmarks.measuring import house_with, load_and_close, shown, slower

USERS, THINKING_SECONDS, MOST_SECONDS = 50, 1, 600


def inside(lonja, call):
    return json.loads(lonja("shell", "--no-imports", "-c", f"from tests.benchmarks import visits; visits.{call}"))


def during_a_close(lonja, day):
    users, url = inside(lonja, f"sessions({USERS})"), lonja.serve("serve").url.rstrip("/")
    close, deadline = lonja.start("close_day", day), time.monotonic() + MOST_SECONDS

    def browse(user):
        member, cookie = user
        pages, answers = ["/member/", f"/statements/{member}/", "/reports/positions/", "/reports/margin/"], []
        with urllib3.PoolManager(retries=False, timeout=60, headers={"Cookie": f"sessionid={cookie}"}) as browser:
            while close.poll() is None and time.monotonic() < deadline:
                start = time.perf_counter()
                try:
                    status = browser.request(
                        "GET", url + pages[len(answers) % 4], headers=browser.headers | {"Connection": "close"}
                    ).status
                except urllib3.exceptions.HTTPError:
                    status = None
                answers.append((time.perf_counter() - start, status))
                time.sleep(THINKING_SECONDS)
        return answers

    with ThreadPoolExecutor(USERS) as pool:
        answers = sorted((answer for own in pool.map(browse, users) for answer in own), key=lambda answer: answer[0])
    assert close.wait() == 0, close.log.read_text()
    errors, slow = sum(status != 200 for _, status in answers), answers[int(0.95 * len(answers))][0]
    return (
        f"{USERS} users during a close, a second between pages",
        f"{len(answers):,} pages, {errors} errors; 95th percentile {shown(slow)}",
        "",
        "",
    )


def run(folder):
    found = {}
    for scale in (0.1, 1):
        with house_with(folder / str(scale), scale, LONJA_API_CALLS="100000") as (lonja, book):
            for number in (0, 1):
                load_and_close(lonja, book, number)
            lonja("load", book.write_day(folder / "next", 2))
            found[scale] = inside(lonja, "measure()")
            crowd = scale == 1 and during_a_close(lonja, book.day(2))
    for name, (queries, taken) in found[1].items():
        work = (
            "A trade by the API, and its account's new margin" if name == "remargin" else f"The largest member's {name}"
        )
        yield slower(
            f"{work}, {queries} queries",
            taken,
            f"A tenth of the book, {found[0.1][name][0]} queries",
            found[0.1][name][1],
        )
    yield crowd
