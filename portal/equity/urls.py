from django.urls import path

from portal.equity import fails_desk, settlement

urlpatterns = [
    path("settlement/", settlement.index, name="settlement"),
    path("instructions/<slug:instruction>/", settlement.instruction, name="instruction"),
    path("unsettled/<code:account>/<code:security>/", settlement.security, name="security"),
    path("house/fails/", fails_desk.index, name="fails-desk"),
    path("house/fails/insolvency/", fails_desk.insolvency, name="insolvency"),
    path("house/answers/<int:pk>/match/", fails_desk.match, name="match-answer"),
    path("house/answers/<int:pk>/set-aside/", fails_desk.set_aside, name="set-answer-aside"),
    path("house/instructions/<slug:instruction>/buy-in/", fails_desk.buy_in, name="buy-in"),
    path("house/instructions/<slug:instruction>/result/", fails_desk.result, name="record-result"),
    path("house/instructions/<slug:instruction>/send-again/", fails_desk.again, name="send-again"),
]
