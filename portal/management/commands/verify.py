from typing import Any

from clearing.checks.queries import OF_EACH_DAY, OF_THE_HOUSE, verify
from portal.management.base import HouseCommand, counted_steps

MOST_SHOWN = 20


class Command(HouseCommand):
    help = "Check every guarantee against the stored data."

    def handle(self, *args: Any, **options: Any) -> None:
        with counted_steps(len(OF_THE_HOUSE) + len(OF_EACH_DAY)) as announce:
            findings = verify(announce)
        for finding in findings:
            self.stdout.write(f"{'BROKEN' if finding.faults else 'ok':6}  {finding.guarantee}")
            for fault in finding.faults[:MOST_SHOWN]:
                self.stdout.write(f"        {fault}")
            if len(finding.faults) > MOST_SHOWN:
                self.stdout.write(f"        and {len(finding.faults) - MOST_SHOWN:,} more")
        if broken := sum(bool(finding.faults) for finding in findings):
            self.fail(f"{broken} of {len(findings)} guarantees do not hold.")
