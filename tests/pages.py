"""Reading and using pages, without a browser."""

import html
import re

from clearing.approvals.models import Proposal


def words(response):
    assert response.status_code == 200
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", response.text)).split())


def links(response):
    return {html.unescape(url) for url in re.findall(r'<a [^>]*href="(/[^"]*)"', response.text)}


def send(session, url, /, **fields):
    return words(session.post(url, fields, follow=True))


def approve_latest(session):
    return send(session, f"/approvals/{Proposal.objects.latest('pk').pk}/", action="approve")
