from collections import defaultdict
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum

from clearing.defaults.models import Allocation, Appeal, Auction, Case, CaseStatus, LogEntry
from clearing.members.models import Client, Member, Membership, Tenure
from clearing.members.scope import HOUSE, Scope
from clearing.rules.membership import CLEARING_TYPES, AccountType
from clearing.rules.protocol import Step


def clearers_of(member: Member) -> list[Member]:
    """Other than itself."""
    places = Membership.objects.current().filter(member=member).select_related("first_clearer", "second_clearer")
    return list({clearer: None for place in places for clearer in place.clearers if clearer != member})


def cases(scope: Scope) -> QuerySet[Case]:
    """The house has all. A clearer has those that it opened, and those of its members that have been suspended."""
    found = Case.objects.select_related("member", "opened_by").order_by("-pk")
    if scope.house:
        return found
    me = [scope.member_id]
    cleared = Membership.objects.current().filter(Q(first_clearer__in=me) | Q(second_clearer__in=me)).values("member")
    known = Q(member__in=cleared, status__in=(CaseStatus.SUSPENDED, CaseStatus.DECLARED))
    return found.filter(Q(opened_by__in=me) | known).exclude(member=scope.member_id)


def case_against(scope: Scope) -> Case | None:
    """The reader's own, once it has been told of it."""
    own = Case.objects.filter(member__in=[scope.member_id], ended_at=None)
    return own.exclude(status=CaseStatus.OPEN, cure_by=None).first()


def declared_cases(tenure: Tenure) -> QuerySet[Case]:
    """Of the account's member and of its clearer, the earliest first."""
    either = (tenure.member_id, tenure.clearing_member_id)
    return Case.objects.filter(member__in=either, status=CaseStatus.DECLARED).select_related("member").order_by("pk")


def book_of(case: Case, scope: Scope = HOUSE) -> QuerySet[Tenure]:
    """The accounts that the member still holds or clears. A daily account has nothing of its own."""
    current = scope.about(case.member).tenures().current().exclude(account__type=AccountType.DAILY)
    return current.select_related("account__client", "member", "clearing_member").order_by("account__code")


def holders_of(tenure: Tenure) -> list[Client]:
    account = tenure.account
    return [*filter(None, [account.client]), *(row.client for row in account.second_tier.all())]


def checklist(case: Case) -> list[tuple[Step, LogEntry | None]]:
    """Each step, with its latest entry. A notice from before the declaration does not do for the declaration."""
    entries = case.log.exclude(step="").order_by("pk")
    declared = entries.filter(step=Step.DECLARE).values_list("pk", flat=True).first() or 0
    done = {entry.step: entry for entry in entries if entry.pk >= declared or entry.step == Step.SUSPEND}
    return [
        (step, done.get(step)) for step in Step if step != Step.CLEARERS or clearers_of(case.member) or step in done
    ]


def losses(case: Case) -> dict[str, Decimal]:
    """By segment, what the final balances have sent to the waterfall."""
    return dict(
        case.balances.values_list("segment").annotate(total=Sum("loss")).filter(total__gt=0).order_by("segment_id")
    )


def unallocated(case: Case) -> dict[str, Decimal]:
    borne: dict[str, Decimal] = defaultdict(
        Decimal, case.allocations.filter(amount__gt=0).values_list("segment").annotate(Sum("amount"))
    )
    return {segment: loss - borne[segment] for segment, loss in losses(case).items() if loss > borne[segment]}


def allocations(scope: Scope) -> QuerySet[Allocation]:
    return Allocation.objects.all() if scope.house else Allocation.objects.filter(member__in=[scope.member_id])


def appeals(scope: Scope) -> QuerySet[Appeal]:
    clearing = Membership.objects.current().filter(member__in=[scope.member_id], type__in=CLEARING_TYPES)
    found = Appeal.objects.order_by("pk")
    return found if scope.house else found.filter(segment__in=clearing.values("segment"))


def auctions(scope: Scope) -> QuerySet[Auction]:
    found = Auction.objects.order_by("-pk")
    return found if scope.house else found.filter(invited__in=[scope.member_id])
