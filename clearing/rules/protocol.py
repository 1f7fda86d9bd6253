"""The default management protocol: its causes and its steps."""

from clearing.rules.terms import Term


class Cause(Term):
    PAYMENT = "payment", "A payment or margin was not made in time"
    DELIVERY = "delivery", "A delivery was not made"
    INSOLVENCY = "insolvency", "Insolvency, or an authority's intervention"
    CONDITIONS = "conditions", "It no longer meets the conditions of membership"
    ELSEWHERE = "elsewhere", "A default or suspension at another market or clearing house"
    GAS = "gas", "The gas system's operator has disabled it or withdrawn its licence"
    RULES = "rules", "Another breach of the rules"
    BEHAVIOUR = "behaviour", "Anomalous behaviour"
    CREDIT = "credit", "An uncertain credit situation"


ONLY_FOR_SUSPENSION = (Cause.BEHAVIOUR, Cause.CREDIT)
COMMITTEE_SEATS = ("Managing director", "Legal adviser", "First appointee", "Second appointee")
GROUP_SIZES = range(3, 6)
MOST_SIMULATIONS_A_YEAR = 3


class Step(Term):
    SUSPEND = "suspend", "Suspend the member"
    DECLARE = "declare", "Declare the default"
    COMMITTEE = "committee", "Form the crisis committee"
    STAFF = "staff", "Inform the house's staff"
    DEFAULTER = "defaulter", "Telephone the member"
    AUTHORITIES = "authorities", "Notify the CNMV and other authorities"
    CLEARERS = "clearers", "Notify its general clearing members"
    VENUES = "venues", "Notify markets and settlement systems"
    BROKERS = "brokers", "Notify executing brokers"
    FIGURES = "figures", "Check margins, collateral and unsettled payments"
    CLIENTS = "clients", "Reach its clients"
    PUBLIC = "public", "Publish the declaration, or record why not"
    LINES = "lines", "Keep or cut its communication lines"
    LEGAL = "legal", "Weigh further legal steps"
    MEMBERS = "members", "Tell the members what is used"
    PEERS = "peers", "Notify other clearing houses"
    MEDIA = "media", "Notify news agencies"


OPTIONAL_STEPS = (Step.PEERS, Step.MEDIA)
DONE_BY_THE_SYSTEM = (Step.SUSPEND, Step.DECLARE, Step.COMMITTEE, Step.PUBLIC, Step.MEMBERS)
