"""What a firm must show before it is admitted to a segment."""

from collections.abc import Sequence
from dataclasses import dataclass

from clearing.rules.membership import CLEARING_TYPES, MemberType, SegmentCode
from clearing.rules.terms import Term


class Route(Term):
    """How a member's cash reaches the house."""

    OWN = "own", "Its own account"
    PAYMENT_AGENT = "payment_agent"
    SETTLEMENT_BANK = "settlement_bank", "Settlement-bank sub-account"


class Paper(Term):
    CONTRACT = "contract", "Contract with the house"
    ANNEX = "annex", "Annex for the segment"
    CLEARING_ANNEX = "clearing_annex", "Contract and annex with the clearing member"
    GROUP_PROOF = "group_proof", "Resolutions and certificate of the group"
    PARTICIPANT_CONTRACT = "participant_contract", "Contract with the settlement participant"
    AUTHORISATION = "authorisation", "Authorisation to instruct the settlement account"
    AGENT_AGREEMENT = "agent_agreement", "Agreement with the payment agent"


@dataclass(frozen=True)
class Clearer:
    code: str
    type: str


def settles_securities(*, member_type: str, segment: str) -> bool:
    """A non-clearing member's settlement participant is named by its clearer."""
    return member_type in CLEARING_TYPES and segment == SegmentCode.EQUITY


def payment_accounts(*, member_type: str, segment: str) -> dict[str, Sequence[Route]]:
    """The currencies in which the member pays the house, each with the routes that will do."""
    if member_type not in CLEARING_TYPES:
        return {}
    dollars = {"USD": (Route.SETTLEMENT_BANK,)} if segment == SegmentCode.DIGITAL_ASSETS else {}
    return {"EUR": tuple(Route), **dollars}


def papers_needed(
    *,
    member_type: str,
    segment: str,
    clearers: Sequence[Clearer],
    is_member: bool,
    in_segment: bool,
    is_participant: bool,
    has_agent: bool,
) -> list[tuple[Paper, str]]:
    """Each paper, and the code of the clearer that it is signed with, if any.

    A member signs with the house once, and for a segment once: a second clearer needs only its own papers.
    """
    papers = [] if is_member else [(Paper.CONTRACT, "")]
    papers += [] if in_segment else [(Paper.ANNEX, "")]
    for clearer in clearers:
        papers.append((Paper.CLEARING_ANNEX, clearer.code))
        if clearer.type == MemberType.SPECIAL_ICM and member_type != MemberType.DIRECT_CLIENT:
            papers.append((Paper.GROUP_PROOF, clearer.code))
    if settles_securities(member_type=member_type, segment=segment):
        papers += [] if is_participant else [(Paper.PARTICIPANT_CONTRACT, "")]
        papers.append((Paper.AUTHORISATION, ""))
    if has_agent and member_type in CLEARING_TYPES:
        papers.append((Paper.AGENT_AGREEMENT, ""))
    return papers
