"""The bank, the depository and the queue, each at the end of a line that loses, repeats and reorders messages."""

import re
from decimal import Decimal

from clearing.closing.operations import perform_step, start_close
from clearing.core.models import Outgoing
from clearing.loading.operations import File, load_files
from clearing.sample.depository import SimulatedDepository
from tests.bank import detail, entry, message


class Wire:
    """A message that is lost is sent again another day, and so may one that arrived."""

    def __init__(self, dice):
        self.dice, self.waiting = dice, []

    def send(self, name, content, on_arrival=lambda: None):
        self.waiting.append((File(name, content), [on_arrival]))

    def deliver(self, done, *, everything=False):
        sending, self.waiting = self.dice.sample(self.waiting, len(self.waiting)), []
        for file, first_time in sending:
            is_lost = not everything and self.dice.random() < 0.3
            if is_lost or (not everything and self.dice.random() < 0.2):
                self.waiting.append((file, first_time))
            if not is_lost:
                load_files([file], **done)
                while first_time:
                    first_time.pop()()


def inside(tag, text):
    found = re.search(rf"<{tag}\b[^>]*>(.*?)</{tag}>", text, re.DOTALL)
    return found[1] if found else ""


class Bank(Wire):
    def __init__(self, dice):
        super().__init__(dice)
        self.seen = set()

    def execute(self, day, on_arrival, *, but=lambda reference: False):
        """Do what each new order says. An order that came twice would be paid twice."""
        for order in Outgoing.objects.filter(channel="bank").exclude(pk__in=self.seen).order_by("name"):
            self.seen.add(order.pk)
            reference, amount = inside("EndToEndId", order.body), Decimal(inside("IntrBkSttlmAmt", order.body))
            if not but(reference):
                booking = entry(
                    amount if "FIDrctDbt" in order.body else -amount, detail(reference), ref=order.pk, day=day
                )
                for kind in ("054", "053"):
                    self.send("bank.xml", message(booking, kind=kind), lambda name=reference: on_arrival(name))


class Depository(Wire):
    def __init__(self, dice):
        super().__init__(dice)
        self.books = SimulatedDepository()

    def settle(self, day, on_arrival, **trouble):
        self.books.collect()
        dues = {reference: (each.account, each.due) for reference, each in self.books.open.items()}
        for file in self.books.settle(day, **trouble):
            for text in re.findall(r"<Document.*?</Document>", file.content.decode(), re.DOTALL):
                shares = int(inside("Unit", inside("SttldQty", text)) or 0) * (1 if ">RECE<" in text else -1)
                cash = Decimal(inside("Amt", text) or 0) * (1 if ">CRDT<" in text else -1)
                settled = (*dues[inside("AcctOwnrTxId", text)], shares, cash)
                self.send(
                    "depository.xml", text.encode(), lambda what=settled: on_arrival(*what, is_purchase=what[2] > 0)
                )


def close_over_a_bad_queue(day, dice):
    """Any step's message can come early, late or again."""
    run = start_close(day=day, actor="test")
    steps = list(run.steps.order_by("pk").values_list("pk", flat=True))
    for _ in range(200):
        left = list(run.steps.filter(done_at=None).order_by("pk").values_list("pk", flat=True))
        run.refresh_from_db()
        if run.status != "running" or run.steps.filter(failures__gt=0).exists():
            break
        for step in dice.sample(left[:10] + dice.choices(steps, k=3), min(len(left), 10)):
            perform_step(step)
    assert run.status == "closed", (run.message, run.problems, list(run.steps.exclude(error="").values("error")))
