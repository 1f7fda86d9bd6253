"""FIX messages, framed by another library than the one that reads them."""

import simplefix


def report(
    name, contract="SEP", *, quantity="2", price="18990", more=(), sides=(("1", "G-OWN"), ("2", "I-OWN")), kind="AE"
):
    message = simplefix.FixMessage()
    fields = [(8, "FIX.4.4"), (35, kind), (571, name), *more, (55, contract), (32, quantity), (31, price)]
    fields += [(75, "20260615"), (60, "20260615-08:30:00.250"), (552, len(sides))]
    for tag, value in fields + [pair for side, account in sides for pair in ((54, side), (1, account))]:
        message.append_pair(tag, value)
    return message.encode()
