import pgtrigger
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now

from clearing.core import fields, guards
from clearing.members.models import Account, Member
from clearing.rules.membership import SegmentCode
from clearing.rules.terms import Term


class Book(Term):
    """A credit is positive: the house owes it to the book's holder. So `bank` is negative when in funds."""

    # A member's books.
    SETTLEMENT = "settlement"  # Owed to or by it, until the day's payment is made.
    CALLED = "called", "Margin called"  # Becomes collateral when paid. Excess on its way back is negative here.
    MARGIN = "margin", "Margin collateral"
    DEFAULT_FUND = "default_fund"
    FUND_CALLED = "fund_called", "Default fund called"
    INDIVIDUAL_FUND = "individual_fund"
    EXTRAORDINARY = "extraordinary", "Extraordinary fund"
    CLOSE_OUT = "close_out", "Close-out balance"  # A defaulter's, in place of the payments that it no longer makes.
    LIQUIDITY = "liquidity", "Liquidity amounts"
    # The house's books.
    BANK = "bank"
    DEPOSITORY = "depository"  # Its cash there: penalties that it passes on, and rounding.
    NOVATION = "novation"  # The house's side of every trade. Nil after each close.
    DEFAULT_LOSSES = "default_losses"  # Nil once the waterfall has covered them.
    OWN_RESOURCES = "own_resources"  # What defaults have cost the house itself.
    FEES = "fees"
    ROUNDING = "rounding"


HOUSE_BOOKS = (
    Book.BANK,
    Book.DEPOSITORY,
    Book.NOVATION,
    Book.FEES,
    Book.ROUNDING,
    Book.DEFAULT_LOSSES,
    Book.OWN_RESOURCES,
)
ACCOUNT_BOOKS = (Book.CALLED, Book.MARGIN)
FUND_BOOKS = (Book.DEFAULT_FUND, Book.FUND_CALLED)


class Entry(models.Model):
    """Postings made together, which add up to zero in each currency. A correction is a new entry."""

    reference = models.CharField(max_length=200, unique=True, db_collation="C")
    """Chosen by the caller from the entry's cause, so that no cause is posted twice."""
    date = models.DateField(db_index=True)
    posted_at = models.DateTimeField(db_default=Now())

    class Meta:
        triggers = [
            guards.append_only(),
            guards.no_backdating(),
            pgtrigger.Trigger(
                name="has_postings",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                timing=pgtrigger.Deferred,
                func=f"""
                    IF NOT EXISTS (SELECT FROM ledger_posting WHERE entry_id = NEW.id)
                    THEN {guards.refuse("'a ledger entry needs postings'")} END IF;
                    RETURN NULL;""",
            ),
        ]


class Posting(models.Model):
    entry = models.ForeignKey(Entry, models.DO_NOTHING, db_constraint=False, related_name="postings")
    date = models.DateField()
    """The entry's, repeated so that a balance needs no join."""
    book = fields.term(Book)
    member = fields.bulk_key(Member, null=True)
    """The clearing member that the house deals with."""
    account = fields.bulk_key(Account, null=True)
    segment = fields.term(SegmentCode, null=True)
    currency = fields.currency()
    amount = fields.money()

    class Meta:
        indexes = [
            models.Index(name="posting_by_account", fields=["account"], condition=fields.among("book", ACCOUNT_BOOKS)),
            models.Index(name="posting_of_defaulters", fields=["member"], condition=Q(book="close_out")),
            models.Index(name="posting_of_funds", fields=["book"], condition=fields.among("book", FUND_BOOKS)),
        ]
        constraints = [
            fields.check("posting_book_known", fields.among("book", Book)),
            fields.check("posting_not_zero", ~Q(amount=0)),
            fields.check(
                "only_member_books_have_a_member",
                fields.among("book", HOUSE_BOOKS) & Q(member=None, account=None)
                | ~fields.among("book", HOUSE_BOOKS) & Q(member__isnull=False),
            ),
            fields.check("margin_is_held_per_account", ~fields.among("book", ACCOUNT_BOOKS) | Q(account__isnull=False)),
        ]
        triggers = [
            guards.append_only(),
            guards.references(entry_id="ledger_entry", member_id="members_member", account_id="members_account"),
            guards.per_statement(
                "balanced",
                pgtrigger.Insert,
                new="added",
                body=f"""
                    IF EXISTS (SELECT FROM added GROUP BY entry_id, currency HAVING sum(amount) <> 0)
                    THEN {guards.refuse("'a ledger entry must balance in each currency'")} END IF;
                    IF EXISTS (
                        SELECT FROM added GROUP BY entry_id
                        HAVING count(*) <> (SELECT count(*) FROM ledger_posting p WHERE p.entry_id = added.entry_id)
                    ) THEN {guards.refuse("'a ledger entry takes all its postings at once'")} END IF;
                    IF EXISTS (SELECT FROM added JOIN ledger_entry e ON e.id = entry_id WHERE e.date <> added.date)
                    THEN {guards.refuse("'a posting has the date of its entry'")} END IF;""",
            ),
        ]
