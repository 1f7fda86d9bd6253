"""`python -m tests.releases.record VERSION` keeps the demo house and the public names, as this version has them."""

import json
import os
import sys
import tempfile
import zipfile
from pathlib import Path

import django

FOLDER = Path(__file__).parent
REPORTS = ("positions", "cash-flows", "margin", "statements", "instructions", "stress", "default-fund", "balances")


def inside(lonja, code):
    return lonja("shell", "--no-imports", "-c", code)


def record(version, work):
    from tests.processes import Lonja  # Needs Django set up.

    kept, backup = FOLDER / f"{version}.zip", work / "backup.zip"
    with Lonja(work / "home") as lonja, lonja.database(), zipfile.ZipFile(kept, "x", zipfile.ZIP_LZMA) as archive:
        lonja.serve("demo")
        lonja.stop()
        lonja("backup", backup)
        with zipfile.ZipFile(backup) as made:  # So that the archive is itself a backup, and a smaller one.
            for name in made.namelist():
                archive.writestr(name, made.read(name))
        day = lonja.report("statements", "2199-01-01")[0]["date"]
        archive.writestr("reports.json", json.dumps({day: {name: lonja.report(name, day) for name in REPORTS}}))
        for path in (lonja.home / "next-day").iterdir():
            archive.write(path, f"next-day/{path.name}")
        imports = "from clearing.explaining.margin_file import *; from clearing.members.scope import HOUSE"
        margin = inside(lonja, f"{imports}; print(margin_file(HOUSE, date.fromisoformat('{day}')).decode())")
        archive.writestr("margin.json", margin)
        names = inside(lonja, "from tests.releases.names import names; print(*sorted(names()), sep='\\n')")
        (FOLDER / f"{version}.txt").write_text(names)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    with tempfile.TemporaryDirectory() as folder:
        record(sys.argv[1], Path(folder))
