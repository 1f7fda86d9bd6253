from django.urls import include, path

from portal.firms import accounts, applications, capital, collateral, details

_FIRM = [
    path("", details.firm, name="firm"),
    path("details/", details.change, name="firm-details"),
    path("bank-account/", details.bank_account, name="firm-bank"),
    path("resign/", details.leave, name="resign"),
    path("apply/", applications.further, name="apply"),
    path("capital/", capital.of_firm, name="firm-capital"),
    path("capital/report/", capital.report, name="report-equity"),
    path("open-account/", accounts.open_one, name="open-account"),
    path("collateral/", collateral.of_firm, name="collateral"),
    path("collateral/deposit/", collateral.deposit, name="deposit"),
    path("collateral/withdraw/", collateral.withdraw, name="withdraw"),
    path("collateral/substitute/", collateral.substitute, name="substitute"),
    path("collateral/standing-order/", collateral.standing_order, name="standing-order"),
    path("collateral/standing-order/<int:pk>/stop/", collateral.stop_order, name="stop-order"),
]

_APPLICATION = [
    path("", applications.application, name="application"),
    path("participant/", applications.participant, name="participant"),
    path("paper/", applications.hand_in, name="hand-in"),
    path("paper/<int:filing>/", applications.review, name="review"),
    path("end/", applications.end, name="end-application"),
]

urlpatterns = [
    path("firms/", details.firms, name="firms"),
    path("firms/<code:member>/", include(_FIRM)),
    path("applications/", applications.index, name="applications"),
    path("applications/new/", applications.new, name="new-application"),
    path("applications/<int:pk>/", include(_APPLICATION)),
    path("house/capital/", capital.of_all, name="capital"),
    path("house/collateral/", collateral.of_all, name="all-collateral"),
    path("house/bank/account/", details.house_account, name="house-bank"),
    path("movements/<int:pk>/confirm/", collateral.confirm, name="confirm-movement"),
    path("movements/<int:pk>/cancel/", collateral.cancel, name="cancel-movement"),
    path("close-account/<code:account>/", accounts.close_one, name="close-account"),
    path("clients/", accounts.clients, name="clients"),
    path("clients/<code:client>/", accounts.rename_client, name="name-client"),
]
