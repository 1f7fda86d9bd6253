from urllib.parse import unquote

from django.urls import include, path, register_converter
from django.urls.converters import StringConverter

import portal.celery  # noqa: F401  Tasks are sent through this application.
from portal.api import trading
from portal.api import views as api
from portal.client import views as client
from portal.house import bank, closing, overview, parameters, uploads
from portal.member import views as member
from portal.pages import accounts, approvals, home, notices, payments, reports, statements


class CodeConverter(StringConverter):
    """A code may hold a slash, which a server would unescape before routing."""

    def to_python(self, value: str) -> str:
        return unquote(value)

    def to_url(self, value: object) -> str:
        return str(value).replace("%", "%25").replace("/", "%2F")


register_converter(CodeConverter, "code")

urlpatterns = [
    path("", home.home, name="home"),
    path("", include("portal.access.urls")),
    path("", include("portal.firms.urls")),
    path("", include("portal.trading.urls")),
    path("", include("portal.equity.urls")),
    path("", include("portal.risk.urls")),
    path("", include("portal.porting.urls")),
    path("", include("portal.defaults.urls")),
    path("notices/", notices.index, name="notices"),
    path("api/v1/reports/", api.index, name="api-reports"),
    path("api/v1/reports/<slug:name>/", api.report, name="api-report"),
    path("api/v1/tickets/<slug:name>/", trading.ticket, name="api-ticket"),
    path("api/v1/requests/<int:pk>/", trading.request_status, name="api-request"),
    path("api/v1/take-ups/", trading.take_ups, name="api-take-ups"),
    path("api/v1/take-ups/<int:pk>/", trading.take_up, name="api-take-up"),
    path("api/v1/fix/", trading.feed, name="api-fix"),
    path("approvals/", approvals.index, name="approvals"),
    path("approvals/<int:pk>/", approvals.approval, name="approval"),
    path("files/<int:pk>/", approvals.attachment, name="attachment"),
    path("payments/<slug:reference>/", payments.payment, name="payment"),
    path("payments/<slug:reference>/confirm/", payments.confirm, name="confirm"),
    path("reports/", reports.index, name="reports"),
    path("reports/<slug:name>/", reports.report, name="report"),
    path("statements/<code:member>/", statements.statement, name="statement"),
    path("accounts/<code:account>/", accounts.account, name="account"),
    path("accounts/<code:account>/<code:contract>/", accounts.position, name="position"),
    path("member/", member.overview, name="member"),
    path("client/", client.overview, name="client"),
    path("house/", overview.overview, name="house"),
    path("house/parameters/", parameters.index, name="parameters"),
    path("house/parameters/<slug:name>/", parameters.parameter, name="parameter"),
    path("house/margin-classes/<code:code>/", parameters.margin_class, name="margin-class"),
    path("house/upload/", uploads.upload, name="upload"),
    path("house/upload/<slug:kind>.csv", uploads.template, name="upload-template"),
    path("house/close/", closing.close, name="close"),
    path("house/close/<int:pk>/", closing.run, name="run"),
    path("house/close/<int:pk>/abandon/", closing.abandon, name="abandon"),
    path("house/payments/", bank.unsettled, name="unsettled"),
    path("house/bank/", bank.bank, name="bank"),
    path("house/bank/<int:pk>/", bank.entry, name="bank-entry"),
    path("house/bank/<int:pk>/match/", bank.match, name="match-entry"),
    path("house/bank/<int:pk>/set-aside/", bank.set_aside, name="set-entry-aside"),
]

handler400 = "portal.pages.errors.bad_request"
