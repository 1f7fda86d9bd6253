from django.urls import path

from portal.trading import actions, contracts, desk, market

urlpatterns = [
    path("market/", market.prices, name="market"),
    path("market/fails/", market.fails, name="fail-statistics"),
    path("desk/", desk.index, name="desk"),
    path("desk/<slug:name>/", desk.ticket, name="ticket"),
    path("trades/<code:trade>/", desk.trade, name="trade"),
    path("expiries/", contracts.expiries, name="expiries"),
    path("expiries/list/", contracts.list_one, name="list-expiry"),
    path("contracts/<code:contract>/", contracts.contract, name="contract"),
    path("contracts/<code:contract>/final-price/", contracts.override, name="override"),
    path("suspensions/new/", contracts.suspend_one, name="suspend"),
    path("suspensions/<int:pk>/", contracts.end_one, name="end-suspension"),
    path("actions/", actions.index, name="actions"),
    path("actions/new/", actions.announce, name="announce"),
    path("actions/<int:pk>/", actions.notice, name="action"),
    path("actions/<int:pk>/withdraw/", actions.withdraw, name="withdraw-action"),
]
