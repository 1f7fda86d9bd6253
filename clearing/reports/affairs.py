"""What is under way between the house and its parties: requests, notices, ports and defaults."""

from functools import partial

from django.db.models import Q

from clearing.approvals.models import ProposalStatus
from clearing.approvals.queries import proposals
from clearing.corporate_actions.models import Action, ActionStatus
from clearing.defaults import queries as defaults
from clearing.defaults.models import AuctionKind, AuctionStatus, CaseStatus, LotLine
from clearing.formats.documents import Field
from clearing.members.models import Application, ApplicationStatus, Topic
from clearing.members.notices import notices
from clearing.porting import queries as porting
from clearing.porting.models import PortStatus, PortStep
from clearing.reports.definition import ACCOUNT, CONTRACT, DATE, MEMBER, SEGMENT, UNDERLYING, Audience, Dating, Report
from clearing.rules.adjustments import ActionKind
from clearing.rules.membership import MemberType
from clearing.rules.protocol import Cause
from clearing.rules.waterfall import Layer

Affairs = partial(Report, dating=Dating.NOW, empty="Each appears here as soon as there is one.")
_AT = Field("at", "instant", "Madrid time")


def _id(title: str) -> Field:
    return Field("id", "count", title)


REQUESTS = Affairs(
    "requests",
    "Requests",
    "All that has been sent for a second person's approval.",
    (
        *(_id("Request"), Field("title"), MEMBER, Field("maker"), Field("made_at", "instant", "Made")),
        *(Field("status", terms=ProposalStatus), Field("checker"), Field("reason")),
    ),
    ("-id",),
    lambda question: proposals(question.scope),
    audience=Audience.MEMBERS,
)
NOTICES = Affairs(
    "notices",
    "Notices",
    "What the house has told you.",
    (_id("Notice"), _AT, Field("topic", terms=Topic), Field("key"), Field("subject"), Field("text")),
    ("-id",),
    lambda question: notices(question.scope),
)
APPLICATIONS = Affairs(
    "applications",
    "Applications",
    "Applications for membership.",
    (_id("Application"), MEMBER, SEGMENT, Field("type", terms=MemberType), Field("status", terms=ApplicationStatus)),
    ("-id",),
    lambda question: Application.objects.filter(member__in=question.scope.firms()),
    audience=Audience.MEMBERS,
)
ACTIONS = Affairs(
    "actions",
    "Corporate actions",
    "Those that adjust derivatives.",
    (
        Field("number", "count", "Action"),
        UNDERLYING,
        Field("kind", terms=ActionKind),
        DATE,
        Field("status", terms=ActionStatus),
    ),
    ("-number",),
    lambda question: Action.objects.all(),
)
PORTS = Affairs(
    "ports",
    "Ports",
    "Requests to move an account.",
    (
        *(_id("Port"), ACCOUNT, Field("old_member", title="From", source="old_member__code")),
        *(Field("member", title="To", source="member__code"), Field("status", terms=PortStatus)),
        *(Field("deadline", "instant"), Field("moved_on", "date")),
    ),
    ("-id",),
    lambda question: porting.ports(question.scope),
)
PORT_STEPS = Affairs(
    "port-steps",
    "Steps of ports",
    "The timeline of each request to move an account.",
    (_id("Step"), Field("port", "count"), _AT, Field("text")),
    ("-id",),
    lambda question: PortStep.objects.filter(port__in=porting.ports(question.scope)),
)
BACKUPS = Affairs(
    "backups",
    "Backups",
    "Where an account goes if its member defaults.",
    (_id("Backup"), ACCOUNT, MEMBER, Field("consented_at", "instant", "Consented")),
    ("-id",),
    lambda question: porting.backups(question.scope),
)
CASES = Affairs(
    "cases",
    "Cases",
    "Breaches, suspensions and defaults that you manage.",
    (
        *(_id("Case"), MEMBER, Field("cause", terms=Cause), Field("status", terms=CaseStatus)),
        *(Field("cure_by", "instant"), Field("declared_at", "instant", "Declared")),
    ),
    ("-id",),
    lambda question: defaults.cases(question.scope),
    audience=Audience.MEMBERS,
)
ALLOCATIONS = Affairs(
    "allocations",
    "Losses borne",
    "What each default has used or called, in euros. A recovery is negative.",
    (
        _id("Entry"),
        DATE,
        Field("case", "count"),
        SEGMENT,
        Field("layer", terms=Layer),
        MEMBER,
        Field("amount", "money"),
    ),
    ("-id",),
    lambda question: defaults.allocations(question.scope),
    audience=Audience.MEMBERS,
)
PORTFOLIOS = Affairs(
    "auction-portfolios",
    "Auction portfolios",
    "What the winner would buy, or sell if negative.",
    (
        *(
            Field("auction", "count", source="lot__auction"),
            Field("kind", terms=AuctionKind, source="lot__auction__kind"),
        ),
        Field("status", terms=AuctionStatus, source="lot__auction__status"),
        Field("closes_at", "instant", "Bidding closes", source="lot__auction__closes_at"),
        *(
            Field("portfolio", "count", source="lot__number"),
            CONTRACT,
            Field("quantity", "count"),
            Field("price", "price"),
        ),
    ),
    ("-auction", "portfolio", "contract"),
    lambda question: LotLine.objects.filter(Q(lot__auction__in=defaults.auctions(question.scope))),
    audience=Audience.MEMBERS,
)
