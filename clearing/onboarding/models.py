from django.db import models
from django.db.models.functions import Now

from clearing.core import fields, guards
from clearing.core.models import Attachment
from clearing.members.models import Application
from clearing.rules.admission import Paper
from clearing.rules.terms import Term


class Review(Term):
    PENDING = "pending", "To review"
    ACCEPTED = "accepted"
    REJECTED = "rejected"


class Filing(models.Model):
    """A paper handed in for an application. The latest of its kind counts; earlier ones are kept."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="filings")
    paper = fields.term(Paper)
    clearer = fields.code(blank=True)
    attachment = models.ForeignKey(Attachment, models.PROTECT, related_name="+")
    filed_by = models.CharField(max_length=300)
    filed_at = models.DateTimeField(db_default=Now())
    review = fields.term(Review)
    reason = models.TextField(blank=True)

    class Meta:
        triggers = [guards.never_deleted()]

    @property
    def title(self) -> str:
        return paper_title(self.paper, self.clearer)


def paper_title(paper: str, clearer: str) -> str:
    return Paper(paper).label + (f": {clearer}" if clearer else "")
