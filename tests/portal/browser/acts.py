"""What people do in the browser."""

import email
import re

from playwright.sync_api import expect

from tests.processes import wait_for


def enter(page, address, password):
    page.goto("/")
    fill(page, "Sign in", {"Email": address, "Password": password})


def go(page, *labels):
    """Follow a menu entry, then links on the page."""
    page.get_by_role("navigation", name="Main").get_by_role("link", name=re.compile(f"^{labels[0]}")).click()
    for label in labels[1:]:
        follow(page, label)


def follow(page, label, row=""):
    place = page.get_by_role("row").filter(has_text=row) if row else page.get_by_role("main")
    place.get_by_role("link", name=label).first.click()


def fill(page, button, fields=None):
    for label, value in (fields or {}).items():
        field = page.get_by_label(re.compile(rf"^\s*{re.escape(label)}")).first
        kind = field.evaluate("field => field.type")
        if kind == "select-one":
            field.select_option(label=value)
        elif kind == "file":
            field.set_input_files(value)
        elif kind in ("radio", "checkbox"):
            field.set_checked(value)
        else:
            field.fill(str(value))
    page.get_by_role("button", name=button).first.click()


def see(page, text):
    expect(page.get_by_role("main")).to_contain_text(text)


def propose(maker, checker, fields=None, button="Send for approval"):
    fill(maker, button, fields)
    see(maker, "You made it, so you cannot approve it")
    title = maker.get_by_role("heading", level=1).inner_text()
    go(checker, "Approvals", title)
    fill(checker, "Approve")
    see(checker, "Approved, and done")


def upload(maker, checker, files):
    fill(maker, "Check the files", {"Files": files})
    see(maker, "Nothing is stored yet")
    propose(maker, checker)


def close_the_day(page, files):
    go(page, "Upload files")
    fill(page, "Check the files", {"Files": files})
    fill(page, "Store")
    follow(page, "Go on to the close")
    fill(page, re.compile(r"^Close \d"))
    expect(page.get_by_text("The day is closed.")).to_be_visible(timeout=120_000)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("link", name=label, exact=True).click()
    path = started.value.path()
    return path.rename(path.with_name(started.value.suggested_filename))


def mailed_link(home, address):
    def found():
        mails = (email.message_from_bytes(path.read_bytes()) for path in home.glob("outgoing/mail/invitation-*.eml"))
        return next((mail.get_payload(decode=True).decode() for mail in mails if mail["To"] == address), None)

    return re.search(r"http://\S+", wait_for(found, f"mail to {address}"))[0]


def file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}
