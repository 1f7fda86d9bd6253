"""Who may clear for whom, and who may hold which account."""

from clearing.rules.terms import Term


class SegmentCode(Term):
    DERIVATIVES = "derivatives"
    EQUITY = "equity"
    DIGITAL_ASSETS = "digital_assets"


class MemberType(Term):
    GCM = "gcm", "General clearing member"
    ICM = "icm", "Individual clearing member"
    SPECIAL_ICM = "special_icm", "Special individual clearing member"
    NCM = "ncm", "Non-clearing member"
    ORDINARY_NCM = "ordinary_ncm", "Ordinary non-clearing member"
    PROPRIETARY_NCM = "proprietary_ncm", "Proprietary non-clearing member"
    ORDINARY_PROPRIETARY_NCM = "ordinary_proprietary_ncm", "Ordinary proprietary non-clearing member"
    DIRECT_CLIENT = "direct_client"


class AccountType(Term):
    PROPRIETARY = "proprietary"
    DAILY = "daily"
    ISA_AGENCY = "isa_agency", "ISA agency"
    ISA_PTOP = "isa_ptop", "ISA principal to principal"
    OSA = "osa", "OSA"
    INDIRECT_OSA = "indirect_osa", "Indirect OSA"
    INDIRECT_GOSA = "indirect_gosa", "Indirect GOSA"
    INTERMEDIARY_AGENCY = "intermediary_agency"
    INTERMEDIARY_PTOP = "intermediary_ptop", "Intermediary principal to principal"


class Registration(Term):
    NET = "net"
    GROSS = "gross"


CLEARING_TYPES = (MemberType.GCM, MemberType.ICM, MemberType.SPECIAL_ICM)

OWN_ACCOUNTS = (AccountType.PROPRIETARY, AccountType.DAILY)
ALWAYS_NET = (AccountType.PROPRIETARY, AccountType.ISA_AGENCY, AccountType.ISA_PTOP)
EQUITY_ONLY = (AccountType.INTERMEDIARY_AGENCY, AccountType.INTERMEDIARY_PTOP)

INDIRECT = (AccountType.INDIRECT_OSA, AccountType.INDIRECT_GOSA)
OMNIBUS = (AccountType.OSA, *INDIRECT)
_ORDINARY = (MemberType.ORDINARY_NCM, MemberType.ORDINARY_PROPRIETARY_NCM)
AGENCY = (AccountType.ISA_AGENCY, AccountType.INTERMEDIARY_AGENCY)


def clearer_fault(*, member_type: str, clearer_type: str | None, same_group: bool) -> str | None:
    """Why a firm of `clearer_type` in a segment cannot clear for this member there, if it cannot."""
    if clearer_type not in CLEARING_TYPES:
        return "is not a clearing member of this segment"
    if member_type == MemberType.DIRECT_CLIENT:
        return None  # Every kind of clearing member may have clients.
    if clearer_type == MemberType.ICM:
        return "is an individual clearing member, which clears for no other member"
    if clearer_type == MemberType.SPECIAL_ICM and not same_group:
        return "is a special individual clearing member, which clears only for its own group"
    return None


def account_fault(
    *, account_type: str, registration: str, segment: str, member_type: str, has_client: bool
) -> str | None:
    """Why a member of `member_type` cannot have this account, if it cannot."""
    if account_type in ALWAYS_NET and registration != Registration.NET:
        return "proprietary and ISA accounts are always net"
    if account_type in EQUITY_ONLY and segment != SegmentCode.EQUITY:
        return "intermediary accounts exist only in the equity segment"
    if account_type in OWN_ACCOUNTS and has_client:
        return "a member's own account has no client"
    if member_type in _ORDINARY and account_type in OWN_ACCOUNTS:
        return "an ordinary non-clearing member's own trades sit in an isa_ptop account of its clearer"
    if member_type in _ORDINARY and account_type in AGENCY:
        return "an ordinary non-clearing member has no agency accounts"
    if member_type == MemberType.PROPRIETARY_NCM and account_type not in OWN_ACCOUNTS:
        return "a proprietary non-clearing member has no client accounts"
    if member_type == MemberType.ORDINARY_PROPRIETARY_NCM and account_type != AccountType.ISA_PTOP:
        return "an ordinary proprietary non-clearing member has only an isa_ptop account"
    return None
