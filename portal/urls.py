from urllib.parse import unquote

from django.urls import include, path, register_converter
from django.urls.converters import StringConverter

import portal.celery  # noqa: F401  Tasks are sent through this application.
from portal.client import views as client
from portal.house import closing, overview, payments, uploads
from portal.member import views as member
from portal.pages import accounts, home, reports, statements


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
    path("reports/", reports.index, name="reports"),
    path("reports/<slug:name>/", reports.report, name="report"),
    path("statements/<code:member>/", statements.statement, name="statement"),
    path("accounts/<code:account>/", accounts.account, name="account"),
    path("accounts/<code:account>/<code:contract>/", accounts.position, name="position"),
    path("member/", member.overview, name="member"),
    path("client/", client.overview, name="client"),
    path("house/", overview.overview, name="house"),
    path("house/parameters/", overview.parameters_and_calendar, name="parameters"),
    path("house/upload/", uploads.upload, name="upload"),
    path("house/upload/<slug:kind>.csv", uploads.template, name="upload-template"),
    path("house/close/", closing.close, name="close"),
    path("house/close/<int:pk>/", closing.run, name="run"),
    path("house/close/<int:pk>/abandon/", closing.abandon, name="abandon"),
    path("house/payments/", payments.unsettled, name="unsettled"),
    path("house/payments/<int:pk>/", payments.confirm, name="confirm"),
]

handler400 = "portal.pages.errors.bad_request"
