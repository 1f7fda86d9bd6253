import argparse
import os
import platform
import re
import tempfile
from importlib import import_module
from pathlib import Path

import django
import psutil

PARTS = ("kernels", "closing", "history", "pages", "workers", "scale")


def main():
    parser = argparse.ArgumentParser(prog="make bench")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()

    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = psutil.virtual_memory().total / 2**30
    print(
        f"{processor and processor[1]}, {os.cpu_count()} cores, {memory:.0f} GiB, Python {platform.python_version()}\n"
    )
    print("| Work | Measured | Against | Ratio |\n|---|---|---|---|")
    for part in parts:
        with tempfile.TemporaryDirectory(prefix="lonja-bench-") as folder:
            for row in import_module(f"tests.benchmarks.{part}").run(Path(folder)):
                print(f"| {' | '.join(row)} |", flush=True)


main()
