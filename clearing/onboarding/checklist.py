"""What an application still lacks. The list follows from its type and segment."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from clearing.core.queries import parameters
from clearing.formats.documents import show, show_money
from clearing.members.capital import Capital, equity_reports
from clearing.members.models import Application, Membership
from clearing.members.operations import clearing_fault, memberships
from clearing.onboarding.models import Filing, Review, paper_title
from clearing.rules import admission
from clearing.rules.admission import Paper, Route
from clearing.rules.capital import CapitalStatus, minimum_contribution, minimum_individual_fund
from clearing.rules.collateral import EURO, Purpose
from clearing.rules.identifiers import identifier_fault, same_institution
from clearing.rules.membership import MemberType
from clearing.rules.terms import Term
from clearing.treasury.capital import capital, fund_values


class Topic(Term):
    """What mends an item."""

    DETAILS = "details"
    CLEARER = "clearer"
    BANK = "bank"
    SETTLEMENT = "settlement"
    PAPER = "paper"
    EQUITY = "equity"
    FUND = "fund"


@dataclass(frozen=True)
class Item:
    topic: Topic
    title: str
    done: bool
    detail: str
    """Fit for the applicant to read, so it holds no figure of another member."""
    key: str = ""
    """The currency, paper or fund that it is about."""
    filing: Filing | None = None

    @property
    def to_review(self) -> bool:
        return self.filing is not None and self.filing.review == Review.PENDING


def _euros(amount: Decimal) -> str:
    return show_money(amount, EURO)


class Checklist:
    def __init__(self, application: Application, day: date) -> None:
        self.application, self.member, self.day = application, application.member, day
        self.kind = {"member_type": application.type, "segment": application.segment_id}
        self.memberships = memberships()
        self.accounts = {account.currency: account for account in self.member.bank_accounts.all()}
        self.settings = parameters(day, application.segment_id)

    @cached_property
    def items(self) -> list[Item]:
        parts = (
            self._identity,
            self._clearers,
            self._banks,
            self._settlement,
            self._papers,
            self._capital,
            self._funds,
        )
        return [item for part in parts for item in part()]

    @property
    def missing(self) -> list[Item]:
        return [item for item in self.items if not item.done]

    @cached_property
    def membership(self) -> Membership:
        """The one that it adds a clearer to, or the one that it would start."""
        application = self.application
        return self.memberships.get((self.member.pk, application.segment_id)) or Membership(
            member=self.member, segment_id=application.segment_id, type=application.type, since=date.max
        )

    @cached_property
    def papers(self) -> list[tuple[Paper, str]]:
        application = self.application
        theirs = [(c, self.memberships.get((c.pk, application.segment_id))) for c in application.clearers]
        return admission.papers_needed(
            **self.kind,
            clearers=[admission.Clearer(clearer.code, place.type if place else "") for clearer, place in theirs],
            is_member=any(member_id == self.member.pk for member_id, _ in self.memberships),
            in_segment=self.membership.pk is not None,
            is_participant=not application.participant_bic
            or same_institution(self.member.bic, application.participant_bic),
            has_agent=any(account.route == Route.PAYMENT_AGENT for account in self.accounts.values()),
        )

    @cached_property
    def capital(self) -> Capital:
        """The applicant's, as if it were admitted."""
        application, report = self.application, equity_reports(self.day).get(self.member.pk)
        fund = self._posted(Purpose.INDIVIDUAL_FUND)
        return Capital(self.day, self.member, application.segment_id, application.type, 0, report, self.settings, fund)

    @cached_property
    def effects(self) -> list[tuple[Capital, Capital]]:
        """Each clearer's capital, before and after it takes the applicant on."""
        application = self.application
        rows = capital(self.day) if application.clearers else []
        own = [row for row in rows if row.segment == application.segment_id and row.member in application.clearers]
        return [(row, row if application.type == MemberType.DIRECT_CLIENT else row.with_one_more()) for row in own]

    def _posted(self, purpose: Purpose) -> Decimal:
        return fund_values(self.day, purpose)[self.member.pk, self.application.segment_id]

    def _identity(self) -> Iterator[Item]:
        for kind, text in (("LEI", self.member.lei), ("BIC", self.member.bic)):
            fault = identifier_fault(kind, text) if text else "Not given"
            yield Item(Topic.DETAILS, kind, not fault, fault or text)

    def _clearers(self) -> Iterator[Item]:
        afterwards = {after.member: after for _, after in self.effects}
        for clearer in self.application.clearers:
            fault = clearing_fault(self.memberships, self.membership, clearer)
            if not fault and self.membership.pk and clearer in self.membership.clearers:
                fault = f"{clearer} already clears for {self.member}"
            if not fault and not (clearer in afterwards and afterwards[clearer].sufficient):
                fault = f"{clearer} cannot take on another member at present"
            yield Item(Topic.CLEARER, f"Clearing member: {clearer}", not fault, fault or clearer.name)

    def _banks(self) -> Iterator[Item]:
        for currency, routes in admission.payment_accounts(**self.kind).items():
            account = self.accounts.get(currency)
            detail = f"{account.get_route_display()}: {account.iban} at {account.bic}" if account else "Not given"
            title = "Bank account in euros" if currency == EURO else f"Settlement-bank sub-account in {currency}"
            yield Item(Topic.BANK, title, account is not None and account.route in routes, detail, currency)

    def _settlement(self) -> Iterator[Item]:
        bic, account = self.application.participant_bic, self.application.settlement_account
        if admission.settles_securities(**self.kind):
            detail = f"Account {account} of {bic}" if bic else "Not given"
            yield Item(Topic.SETTLEMENT, "Settlement participant and account", bool(bic), detail)

    def _papers(self) -> Iterator[Item]:
        filings = self.application.filings.select_related("attachment").defer("attachment__content").order_by("pk")
        latest = {(filing.paper, filing.clearer): filing for filing in filings}
        for paper, clearer in self.papers:
            filing = latest.get((paper, clearer))
            detail = filing.get_review_display() if filing else "Not handed in"
            detail += f": {filing.reason}" if filing and filing.reason else ""
            done = filing is not None and filing.review == Review.ACCEPTED
            yield Item(Topic.PAPER, paper_title(paper, clearer), done, detail, f"{paper} {clearer}".strip(), filing)

    def _capital(self) -> Iterator[Item]:
        row, report = self.capital, self.capital.report
        if report is None or row.stale:
            needed = f"The minimum is {_euros(row.required)}." if row.required else ""
            detail = "The last report is too old." if report else "No report has been accepted."
            yield Item(Topic.EQUITY, "Capital", False, f"{detail} {needed}".strip())
            return
        detail = f"Equity of {_euros(row.equity)}" + (f" at {show(report.as_of)}" if report.as_of else "")
        detail += {
            CapitalStatus.OK: f" meets the minimum of {_euros(row.required)}." if row.required else ".",
            CapitalStatus.COVERED: f" is {_euros(row.shortfall)} short, and the individual fund covers that.",
            CapitalStatus.GUARANTEE_DUE: f" is {_euros(row.shortfall)} short of the minimum of {_euros(row.required)}."
            f" Raise it, or post {_euros(row.guarantee_due)} more to the individual fund.",
            CapitalStatus.BREACH: f" is under {_euros(row.floor)}, below which no fund makes up"
            f" for the minimum of {_euros(row.required)}.",
        }[row.status]
        yield Item(Topic.EQUITY, "Capital", row.sufficient, detail)

    def _funds(self) -> Iterator[Item]:
        member_type, row = self.application.type, self.capital
        shortfall = row.shortfall if row.report and row.status != CapitalStatus.BREACH else 0
        for purpose, title, least in (
            (Purpose.DEFAULT_FUND, "Default fund contribution", minimum_contribution(member_type, self.settings)),
            (
                Purpose.INDIVIDUAL_FUND,
                "Individual fund",
                max(minimum_individual_fund(member_type, self.settings), shortfall),
            ),
        ):
            if least:
                posted = self._posted(purpose)
                detail = f"{_euros(posted)} posted, of at least {_euros(Decimal(least))}"
                yield Item(Topic.FUND, title, posted >= least, detail, purpose)
