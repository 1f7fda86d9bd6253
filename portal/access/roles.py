"""The roles, and what each is trusted with."""

from clearing.approvals.models import Duty
from clearing.rules.terms import Term


class Role(Term):
    ADMINISTRATOR = "administrator"
    RISK = "risk"
    OPERATIONS = "operations"
    AUDITOR = "auditor"
    MEMBER_ADMINISTRATOR = "member_administrator"
    MEMBER_OPERATOR = "member_operator"
    MEMBER_VIEWER = "member_viewer"
    CLIENT = "client"


STAFF = (Role.ADMINISTRATOR, Role.RISK, Role.OPERATIONS, Role.AUDITOR)
MEMBER_STAFF = (Role.MEMBER_ADMINISTRATOR, Role.MEMBER_OPERATOR, Role.MEMBER_VIEWER)

ADMITTERS = RISK_MANAGERS = (Role.ADMINISTRATOR, Role.RISK)
OPERATORS = (Role.ADMINISTRATOR, Role.OPERATIONS)
MEMBER_OPERATORS = (Role.MEMBER_ADMINISTRATOR, Role.MEMBER_OPERATOR)
CRISIS_MANAGERS = (*RISK_MANAGERS, Role.MEMBER_ADMINISTRATOR)
USER_MANAGERS = (Role.ADMINISTRATOR, Role.MEMBER_ADMINISTRATOR)

DECIDERS = {
    Duty.ADMINISTRATION: (Role.ADMINISTRATOR,),
    Duty.MEMBERSHIP: ADMITTERS,
    Duty.RISK: RISK_MANAGERS,
    Duty.DEFAULT: (Role.ADMINISTRATOR, Role.MEMBER_ADMINISTRATOR),
    Duty.OPERATIONS: (*OPERATORS, *MEMBER_OPERATORS),
}

MEANINGS = {
    Role.ADMINISTRATOR: "Everything, users included",
    Role.RISK: "Parameters, capital and admission",
    Role.OPERATIONS: "The close, payments, collateral and accounts",
    Role.AUDITOR: "Reads everything and changes nothing",
    Role.MEMBER_ADMINISTRATOR: "As an operator, and the firm's users, details and applications",
    Role.MEMBER_OPERATOR: "Collateral, accounts and equity reports",
    Role.MEMBER_VIEWER: "Reads the firm's figures",
    Role.CLIENT: "Reads the client's own accounts, and asks to move them",
}
