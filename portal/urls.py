from urllib.parse import unquote

from django.urls import include, path, register_converter
from django.urls.converters import StringConverter

import portal.celery  # noqa: F401  Tasks are sent through this application.
from portal.api.urls import api_routes
from portal.client import views as client
from portal.house import bank, closing, overview, parameters, uploads
from portal.member import views as member
from portal.notices import pages as notices
from portal.pages import accounts, approvals, home, payments, reports, search, statements
from portal.running import probes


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
    path("health/", probes.health, name="health"),
    path("ready/", probes.ready, name="ready"),
    path("api/v1/metrics/", probes.metrics, name="api-metrics"),
    path("notices/", notices.index, name="notices"),
    path("", include("portal.explaining.urls")),
    path("search/", search.search, name="search"),
    path("search/contracts/", search.suggest_contracts, name="suggest-contracts"),
    path("approvals/", approvals.index, name="approvals"),
    path("approvals/<int:pk>/", approvals.approval, name="approval"),
    path("files/<int:pk>/", approvals.attachment, name="attachment"),
    path("payments/<slug:reference>/", payments.payment, name="payment"),
    path("payments/<slug:reference>/confirm/", payments.confirm, name="confirm"),
    path("reports/", reports.index, name="reports"),
    path("reports/<slug:name>/", reports.report, name="report"),
    path("statements/", statements.period, name="period"),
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
urlpatterns += api_routes(urlpatterns)

handler404 = "portal.pages.errors.not_found"
handler400 = "portal.pages.errors.bad_request"
