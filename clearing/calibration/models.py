from django.db import models

from clearing.contracts.models import Underlying
from clearing.core import fields
from clearing.rules.terms import Term


class Flag(Term):
    FILLER = "filler", "Filler row, left out"
    FALSE_JUMP = "false_jump", "False jump, left out"
    LARGE_MOVE = "large_move", "Large move, kept"
    STRUCK = "struck", "Left out by the house"


class PastClose(models.Model):
    """One row of an underlying's history. A new file replaces all of them."""

    pk = models.CompositePrimaryKey("underlying", "date")
    underlying = fields.bulk_key(Underlying)
    date = models.DateField()
    close = fields.number(null=True)
    previous = fields.number(null=True)
    """The last close before it that is no filler."""
    flag = fields.term(Flag, null=True)
