"""Whole tasks, done by the people who would do them."""

from datetime import date, timedelta
from decimal import Decimal

from lxml import etree

from clearing.formats.xml import text_at
from clearing.rules.calendar import Calendar
from clearing.sample.bank import notification
from clearing.sample.book import sample_lei
from tests.books import IBAN, PDF, read_csv
from tests.portal.browser.acts import close_the_day, file, fill, follow, go, mailed_link, propose, see, upload
from tests.processes import wait_for

PHRASE = "a long new phrase"


def a_day_with(demo, deal):
    """The next day's date, and its files: the last prices again, and one trade in an index future at its price."""
    last = demo.lonja.report("statements", "2199-01-01")[0]["date"]
    day, prices = Calendar().after(date.fromisoformat(last)), demo.lonja.report("prices", last)
    future = next(row for row in prices if row["code"].startswith("F-INDEX-") and "W" not in row["code"])
    listed = "\n".join(f"{day},{row['code']},{row['price']},{row['volatility']}" for row in prices)
    trade = f"J-{day},{day},{future['code']},{deal},{future['price']}"
    return day, [
        file("prices.csv", f"date,code,price,volatility\n{listed}".encode()),
        file("swaps.csv", f"date,contract,points\n{day},R-EURUSD,0.00005".encode()),
        file("trades.csv", f"id,date,contract,buyer,seller,quantity,price\n{trade}".encode()),
    ]


def order_for(demo, reference):
    path = demo.lonja.home / "outgoing" / "bank" / f"{reference}.xml"
    wait_for(path.exists, "the order to the bank")
    return etree.parse(path).getroot()


def test_a_firm_goes_from_application_to_its_first_trade(sign_in, new_page, demo):
    admin, checker = sign_in("administrator"), sign_in("checker")
    go(admin, "Applications", "New application")
    identity = {"Legal name": "Sample Newcomer", "Code": "NEW", "LEI": sample_lei(77)[:-1] + "X", "BIC": "SMPLES70"}
    fill(admin, "Open the application", {**identity, "Type of member": "Individual clearing member"})
    see(admin, "is not an LEI")
    fill(admin, "Open the application", {"LEI": sample_lei(77)})
    see(admin, "2 of 7")
    application = admin.url
    follow(admin, "Invite its administrator")
    propose(admin, checker, {"E-mail address": "newcomer@example.com", "Member administrator": True})

    invited = new_page(demo.url)
    invited.goto(mailed_link(demo.lonja.home, "newcomer@example.com"))
    fill(invited, "Set the password", {"New password": PHRASE, "New password confirmation": PHRASE})
    see(invited, "Your password is set")
    firm = sign_in("newcomer", PHRASE)
    follow(firm, "See what it still needs")
    for paper in ("Contract with the house", "Annex for the segment"):
        follow(firm, "Upload", row=paper)
        fill(firm, "Upload", {"File": file("signed.pdf", PDF)})
        see(firm, "with the house for review")
        admin.goto(application)
        follow(admin, "Review", row=paper)
        fill(admin, "Save", {"Accept": True})
        see(admin, "The paper is accepted")
    follow(firm, "Give", row="Bank account")
    propose(firm, admin, {"BIC of the bank": "SMPLGB20", "IBAN": IBAN})
    firm.goto(application)
    follow(firm, "Deposit", row="Default fund")
    propose(firm, admin, {"Quantity": 500_000})
    go(admin, "To settle")
    follow(admin, "Confirm", row="Sample Newcomer")
    propose(admin, checker, {"Bank reference": "SAMPLE-1"})

    def report_equity(amount):
        firm.goto(application)
        follow(firm, "Report equity")
        propose(firm, admin, {"Equity": amount, "Date of the accounts": date.today() - timedelta(days=30)})  # noqa: DTZ011
        admin.goto(application)

    report_equity(3_000_000)
    fill(admin, "Propose admission")
    see(admin, "Sample Newcomer cannot be admitted yet")
    see(admin, "Equity of 3,000,000.00 EUR")
    see(admin, "is 500,000.00 EUR short of the minimum of 3,500,000.00 EUR")
    report_equity(4_000_000)
    see(admin, "7 of 7")
    propose(admin, checker, button="Propose admission")

    go(firm, "Accounts", "Open an account")
    fill(firm, "Open the account", {"Account code": "NEW-OWN"})
    see(firm, "NEW-OWN is open")
    close_the_day(admin, a_day_with(demo, "NEW-OWN,S03-OWN,1")[1])
    go(firm, "Overview")
    # One index future: 10 × 1,200 points of margin, and a fee of 0.45.
    see(firm, "You pay Due 12,000.45 EUR")
    assert "BROKEN" not in demo.lonja("verify")


def test_a_margin_call_is_paid_and_its_excess_withdrawn(sign_in, demo):
    admin, checker, member, operator = map(sign_in, ("administrator", "checker", "member", "operator"))
    go(operator, "Accounts", "Open an account")
    fill(operator, "Open the account", {"Account code": "S01-CALL", "Type": "OSA"})
    see(operator, "S01-CALL is open")

    def bank_pays(reference, transaction, sign):
        """The bank does what the house's order says, and reports it."""
        order = order_for(demo, reference)
        amount, day = (text_at(order, f"{transaction}/{name}") for name in ("IntrBkSttlmAmt", "IntrBkSttlmDt"))
        answer = notification(
            date.fromisoformat(day), [(reference, sign * Decimal(amount), "Simulated")], name=reference
        )
        go(admin, "Bank", "Upload a bank statement")
        upload(admin, checker, file(answer.name, answer.content))
        member.goto(f"/payments/{reference}/")
        see(member, "Settled")
        return amount

    def close_with(deal):
        day, files = a_day_with(demo, deal)
        close_the_day(admin, files)
        rows = read_csv(demo.lonja("report", "payments", "--date", day, "--member", "S01"))
        (payment,) = (row for row in rows if (row["date"], row["kind"]) == (str(day), "daily"))
        return day, payment

    day, payment = close_with("S01-CALL,S03-OWN,10")
    member.goto(f"/accounts/S01-CALL/?date={day}")
    see(member, "Called120,000.00")
    go(operator, "Collateral", "Withdraw")
    fill(operator, "Send for approval", {"Held as": "Margin of S01-CALL", "Quantity": 1})
    see(operator, "there is only 0.00 EUR in cash")
    assert bank_pays(payment["reference"], "FIDrctDbt/CdtInstr/DrctDbtTxInf", +1) == payment["amount"].lstrip("-")

    close_with("S03-OWN,S01-CALL,4")
    go(operator, "Collateral")
    follow(operator, "Withdraw", row="S01-CALL")
    # Six futures still need 72,000, and the day's fee of 1.80 is not yet paid.
    assert operator.get_by_label("Quantity").input_value() == "47998.20"
    fill(operator, "Send for approval", {"Quantity": 48_000})
    see(operator, "This would leave a shortfall of 1.80 EUR")
    propose(operator, member, {"Quantity": "47998.20"})
    go(member, "Collateral")
    follow(member, "Payment", row="47,998.20")
    see(member, "You receive")
    assert bank_pays(member.url.split("/")[-2], "FICdtTrf/CdtTrfTxInf", -1) == "47998.20"
    assert "BROKEN" not in demo.lonja("verify")


def test_a_resize_goes_from_the_houses_approval_to_the_members_payment(sign_in, demo):
    admin, checker, member = map(sign_in, ("administrator", "checker", "member"))
    close_the_day(admin, a_day_with(demo, "S01-OWN,S03-OWN,400")[1])
    go(admin, "Overview")
    see(admin, "have outgrown the default fund")
    go(admin, "Default fund", "Size it now")
    fill(admin, "Work it out")
    propose(admin, checker, button="Propose to publish")
    day, files = a_day_with(demo, "S01-OWN,S03-OWN,1")
    (row,) = (
        r
        for r in read_csv(demo.lonja("report", "default-fund", "--date", day, "--member", "S01"))
        if r["segment"] == "derivatives"
    )
    required = f"{Decimal(row['contribution']):,}"
    go(member, "Default fund")
    see(member, f"Required{required}")
    see(member, "In the payment of the next close")

    close_the_day(admin, files)
    go(member, "Overview")
    member.get_by_role("main").get_by_role("row").filter(has_text="Default fund").get_by_role("link").first.click()
    see(member, "Contribution")
    go(member, "Overview", "Follow it")
    reference = member.url.split("/")[-2]
    admin.goto(f"/payments/{reference}/confirm/")
    assert admin.get_by_label("Amount").input_value() == text_at(
        order_for(demo, reference), "FIDrctDbt/CdtInstr/DrctDbtTxInf/IntrBkSttlmAmt"
    )
    propose(admin, checker, {"Bank reference": "SAMPLE-2"})
    go(member, "Default fund")
    see(member, f"Posted{required}")
    assert "BROKEN" not in demo.lonja("verify")
