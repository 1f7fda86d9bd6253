"""Every route, as every role. The table is written from the manual, not from the code."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.test import Client, RequestFactory
from django.urls import URLResolver, get_resolver, reverse

from clearing.approvals.operations import propose
from clearing.closing.models import Run
from clearing.contracts.models import Underlying
from clearing.core.attachments import attach_document
from clearing.defaults.models import Appeal, Auction, Case
from clearing.equity.models import Answer, SettlementInstruction
from clearing.loading.operations import File, load_files
from clearing.market.models import Suspension
from clearing.market.operations import suspend
from clearing.members.models import Account, Membership, SecondTier
from clearing.onboarding import applications
from clearing.porting.models import Backup, Port
from clearing.reports.queries import REPORTS
from clearing.settlement.models import StandingOrder
from clearing.trades.models import Trade
from clearing.treasury import movements
from clearing.treasury.models import BankEntry
from portal.access.middleware import AccessMiddleware
from portal.access.models import Token, User, Webhook
from portal.access.tokens import create_token
from tests.bank import entry, message
from tests.books import DONE, MON, NOW, PDF, THU, WED, firm
from tests.funds import size

# Administrator, risk, operations and auditor; a member's administrator, operator and viewer; a client.
ROLES = {
    "A": "administrator",
    "R": "risk",
    "O": "operations",
    "U": "auditor",
    "a": "G",
    "o": "operator",
    "v": "viewer",
    "c": "client",
}
ALL, HOUSE, FIRMS = "AROUaovc", "AROU", "AROUaov"

# Who may read, and who may also post.
RULES = {
    "home reports report account position trade expiries contract actions action settlement instruction security": (
        ALL,
        "",
    ),
    "desk statement payment approvals attachment firm firm-capital collateral clients contribution": (FIRMS, ""),
    "house parameters run unsettled bank bank-entry firms applications capital all-collateral fails-desk": (HOUSE, ""),
    "fund stress reverse-stress calibration calibrate": (HOUSE, ""),
    "sizing": (HOUSE, "AR"),
    "intraday": (FIRMS, "AR"),
    "award cancel-auction simulate-auction end-interim": ("", "AR"),
    "size-fund set-scenario derive-scenarios upload-history strike-move": (
        "",
        "AR",
    ),
    "period search suggest-contracts margin-working margin-file": (ALL, ""),
    "simulator check": ("", ALL),
    "forecast forecast-stress": ("aovc", ""),
    "webhooks end-webhook": ("", "Aac"),
    "notices porting port": (ALL, ""),
    "request-port consent-port": ("", "AOc"),
    "accept-port consent-backup bid offer": ("", "ao"),
    "approve-port": ("", "AO"),
    "end-port": ("", "AOaoc"),
    "name-backup waive-porting": ("", "c"),
    "end-backup": ("", "aoc"),
    "add-second-tier remove-second-tier": ("", "AOao"),
    "defaults case auction": (FIRMS, ""),
    "open-case case-step": ("", "ARa"),
    "drill": (HOUSE, ""),
    "member": ("aov", ""),
    "client": ("c", ""),
    "approval": (FIRMS, "AROao"),
    "application": (FIRMS, "AR"),
    "close": (HOUSE, "AO"),
    "upload override end-suspension announce withdraw-action insolvency": ("", "ARO"),
    "match-answer set-answer-aside buy-in record-result send-again": ("", "AO"),
    "upload-template": ("ARO", ""),
    "abandon confirm match-entry set-entry-aside confirm-movement cancel-movement name-client list-expiry suspend": (
        "",
        "AO",
    ),
    "parameter margin-class new-application review house-bank": ("", "AR"),
    "firm-details firm-bank resign apply participant hand-in end-application leaving-notice": ("", "ARa"),
    "report-equity": ("", "ARao"),
    "open-account close-account deposit withdraw substitute standing-order stop-order ticket": ("", "AOao"),
    "users": ("AUa", ""),
    "user": ("U", "Aa"),
    "invite": ("", "Aa"),
    "tokens": ("U", "Aac"),
    "revoke-token": ("", "Aac"),
    "account_change_password account_set_password account_reauthenticate mfa_index mfa_reauthenticate "
    "mfa_reauthenticate_webauthn mfa_activate_totp mfa_deactivate_totp mfa_view_recovery_codes "
    "mfa_generate_recovery_codes mfa_download_recovery_codes mfa_list_webauthn mfa_add_webauthn "
    "mfa_edit_webauthn mfa_remove_webauthn": ("", ALL),
}
RULE = {name: rule for names, rule in RULES.items() for name in names.split()}
PUBLIC = {
    *("market", "health", "ready", "set-language"),
    *("public-defaults", "api-docs", "api-schema"),
    "fail-statistics",
    *("account_login", "account_logout", "account_inactive", "invitation", "mfa_authenticate", "mfa_login_webauthn"),
    *("account_reset_password", "account_reset_password_done", "socialaccount_login_cancelled"),
    *("account_reset_password_from_key", "account_reset_password_from_key_done", "socialaccount_login_error"),
}
POST_ONLY = {"abandon", "stop-order", "revoke-token"}


def routes(resolver, inherited=()):
    for pattern in resolver.url_patterns:
        arguments = (*inherited, *pattern.pattern.converters)
        yield from routes(pattern, arguments) if isinstance(pattern, URLResolver) else [(pattern.name, arguments)]


@pytest.fixture
def urls(busy_house, signed_in):
    """An address for each route. Where it is about a member, that is G."""
    busy_house.load(accounts="code,member,segment,type,registration\nG-OMNI,G,equity,osa,net")
    busy_house.load(
        trades=f"id,date,contract,buyer,seller,quantity,price,settlement_date\nE,{WED},SHARE,G-EQ,G-OMNI,1,20,{THU}"
    )
    busy_house.day(WED)
    busy_house.load(results=f"id,date,instruction,status\nR,{MON},TYPO,settled")
    member, own = firm("G"), Account.objects.get(code="G-OWN")
    applied = applications.apply(member=firm("H"), segment="equity", member_type="gcm", clearers=[], actor="test")
    type(applied).objects.update(member=member)
    applied.refresh_from_db()
    paper = attach_document(name="x.pdf", content=PDF)
    filing = applications.file_paper(
        application=applied, paper="authorisation", clearer="", attachment=paper, by_house=False, actor="test"
    )
    movements.order_excess_back(member=member, account=own, currency="EUR", keep=Decimal(0), actor="test")
    movement = busy_house.move("deposit", "G-OWN", 1)
    proposal = propose(
        movements.deposit, maker="test", now=NOW, member=member, place=own, asset="EUR", quantity=Decimal(2)
    )
    load_files([File("bank.xml", message(entry(5)))], **DONE)
    create_token(name="x", member=member, actor="test")
    busy_house.load(actions="id,underlying,kind,date,before,after\nA,ABC,split,2026-07-01,1,2")
    suspend(underlying=Underlying.objects.get(code="ABC"), day=date(2026, 7, 1), actor="test")
    # Rows that only need to be there.
    held, parties = Account.objects.get(code="G-ISA"), {"member": firm("H"), "clearer": firm("H")}
    port = Port.objects.create(
        account=held, old_member=member, old_clearer=member, **parties, status="consent", deadline=NOW
    )
    SecondTier.objects.create(account=held, client=held.client)
    case = Case.objects.create(member=firm("N"), opened_by=member, cause="payment")
    Case.objects.create(member=member, cause="payment", status="declared")
    terms = {"segment_id": "equity", "closes_at": NOW}
    auction = Auction.objects.create(kind="auction", several_winners=False, priced_on=MON, **terms)
    auction.invited.add(member)
    auction.lots.create(number=1, currency="EUR")
    Membership.objects.filter(member__code="I", segment="digital_assets").update(interim_until=THU)
    keys = {
        "port consent-port accept-port approve-port end-port": port,
        "consent-backup end-backup": Backup.objects.create(account=held, member=member),
        "case case-step": case,
        "auction award cancel-auction bid": auction,
        "offer": Appeal.objects.create(case=case, uncovered=1, **terms),
        "end-interim": Membership.objects.get(interim_until=THU),
        "end-suspension": Suspension.objects.get(),
        "match-answer set-answer-aside": Answer.objects.get(),
        "sizing": size(MON),
        "run abandon": Run.objects.first(),
        "approval": proposal,
        "attachment": paper,
        "bank-entry match-entry set-entry-aside": BankEntry.objects.get(),
        "confirm-movement cancel-movement": movement,
        "application participant hand-in review end-application": applied,
        "stop-order": StandingOrder.objects.get(),
        "user mfa_edit_webauthn mfa_remove_webauthn": signed_in("viewer").user,
        "end-webhook": Webhook.objects.create(member=member),
        "revoke-token": Token.objects.get(),
    }
    values = {"member": "G", "account": "G-ISA", "contract": "SEP", "kind": "trades", "code": "IDX", "client": "FUND"}
    values |= {
        "security": "SHARE",
        "instruction": SettlementInstruction.objects.earliest("pk").pk,
        "trade": Trade.objects.get(buyer__code="G-ISA").pk,
        "filing": filing.pk,
        "number": 1,
        "underlying": "IDX",
        "reference": movement.payment.reference,
    }
    found = {}
    for name, arguments in routes(get_resolver()):
        page = name.removeprefix("api-")
        values["name"] = {"parameter": "tree_steps", "ticket": "give-up", "case-step": "suspend"}.get(page, "margin")
        values["account"] = "G-EQ" if name == "security" else "G-ISA"
        values["pk"] = next((thing.pk for names, thing in keys.items() if page in names.split()), 1)
        found[name] = None if name in PUBLIC else reverse(name, kwargs={key: values[key] for key in arguments})
    for name in ("hand-in", "api-hand-in"):
        found[name] += "?paper=authorisation"
    return found


def by_token(urls):
    return {name for name in urls if name.startswith("api-")} - PUBLIC


def test_the_api_has_every_form_but_those_for_credentials_and_describes_all_its_fields(urls, signed_in, client):
    credentials = {"tokens", "revoke-token", "webhooks", "end-webhook"}
    changing = {name for name, (_, changers) in RULE.items() if changers and "_" not in name} - credentials
    assert {f"api-{name}" for name in changing} <= by_token(urls)
    schema, secrets, undescribed = client.get("/api/v1/schema/").json(), {}, []
    bodies = {
        path["post"]["operationId"]: next(iter(path["post"]["requestBody"]["content"].values()))["schema"]
        for path in schema["paths"].values()
        if "post" in path
    }
    for letter in "Aac":
        user = signed_in(ROLES[letter]).user
        party = {"member": user.member, "client": user.client, "created_by": user}
        secrets[letter] = create_token(name="x", **party, areas=["act"], actor="test")
    for name in changing - {"simulator", "check", "approval"}:
        secret = secrets[next(letter for letter in "Aac" if letter in RULE[name][1])]
        form = client.get(urls[f"api-{name}"], headers={"Authorization": f"Bearer {secret}"}).json()
        known = bodies[f"do-{name}" + {"ticket": "-give-up", "case-step": "-suspend"}.get(name, "")]["properties"]
        undescribed += [(name, field["name"]) for field in form["fields"] if field["name"] not in known]
    assert undescribed == []


def test_every_route_answers_every_role_as_its_rule_says(urls, signed_in):
    assert urls.keys() == RULE.keys() | PUBLIC | by_token(urls)
    sessions, wrong = {letter: signed_in(party) for letter, party in ROLES.items()}, []
    for name, (readers, changers) in RULE.items():
        assert Client().get(urls[name]).url.startswith("/sign-in/"), name
        for letter, session in sessions.items():
            hidden = letter == "c" and name in ("instruction", "security")  # Not of this client's account.
            hidden |= letter in "Ac" and name == "end-webhook"
            with transaction.atomic():
                read, posted = session.get(urls[name]).status_code, session.post(urls[name]).status_code
                transaction.set_rollback(True)
            # allauth's pages answer by what the user has set up.
            opens = (
                (200, 302, 404)
                if "_" in name
                else (405,)
                if name in POST_ONLY
                else (302,)
                if name == "home"
                else (200,)
            )
            if read not in ((404,) if hidden else opens if letter in readers + changers else (403,)) or (
                posted != 403
            ) != (letter in changers):
                wrong.append((name, ROLES[letter], read, posted))
    assert wrong == []


def test_the_api_takes_a_token_and_no_session(urls, signed_in):
    assert {signed_in(party).get(urls[name]).status_code for name in by_token(urls) for party in ["administrator"]} == {
        401
    }


def test_no_route_about_one_member_opens_to_another(urls, signed_in):
    about_g = {
        name: url for name, url in urls.items() if name in RULE and "a" in "".join(RULE[name]) and "_" not in name
    }
    about_g = {name: url for name, url in about_g.items() if "/G" in url or any(map(str.isdigit, url))}
    del about_g["action"], about_g["trade"]  # Open to all, and to the other side: each sees its own rows.
    assert len(about_g) > 25
    for stranger in map(signed_in, "IN"):
        answers = {
            name: {stranger.get(url).status_code, stranger.post(url).status_code} for name, url in about_g.items()
        }
        assert {name: codes for name, codes in answers.items() if 404 not in codes or codes - {403, 404, 405}} == {}


def test_a_view_without_a_rule_is_closed_even_to_an_administrator():
    request = RequestFactory().get("/")
    request.user, request.session = User(role="administrator"), {}
    with pytest.raises(PermissionDenied):
        AccessMiddleware(lambda request: None).process_view(request, lambda request: None)


@pytest.mark.parametrize(
    ("party", "seen", "unseen"),
    [
        ("G", ["/statements/N/", "/accounts/N-OWN/SEP/"], ["/statements/I/", "/accounts/I-OWN/", "/reports/ledger/"]),
        ("N", ["/statements/N/"], ["/statements/G/", "/statements/G/?format=pdf", "/reports/margin/?about=G"]),
        ("I", ["/accounts/I-OWN/SEP/"], ["/accounts/N-OWN/SEP/", "/statements/NOBODY/", "/reports/audit/?format=csv"]),
        ("client", ["/accounts/G-ISA/"], ["/accounts/G-OSA/", "/reports/statements/", "/reports/trades/?about=G"]),
    ],
)
def test_another_partys_object_is_not_found(busy_house, signed_in, party, seen, unseen):
    session = signed_in(party)
    assert [session.get(url).status_code for url in seen + unseen] == [200] * len(seen) + [404] * len(unseen)


def test_no_report_shows_a_client_any_account_but_its_own(busy_house, signed_in):
    session = signed_in("client")
    responses = [session.get(f"/reports/{name}/?date={MON}&format=json") for name in REPORTS]
    rows = [row for response in responses if response.status_code == 200 for row in response.json()]
    assert {row["account"] for row in rows if "account" in row} == {"G-ISA"}
