from argparse import ArgumentParser
from typing import Any

from portal.management.base import HouseCommand
from portal.management.processes import listen, serve


class Command(HouseCommand):
    help = "Run the portal, a worker and the schedule, until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="8000 by default; 0 takes any free port")
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; 127.0.0.1 by default")

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        with listen(host, port) as listener:
            self.prepare()
            self.stdout.write(f"Lonja is at http://{host}:{listener.getsockname()[1]}/ (Ctrl-C stops it)")
            self.stdout.flush()
            serve(listener, say=self.say)

    def prepare(self) -> None:
        """Runs once the port is known to be free."""
