from django.urls import path

from portal.risk import calibration, contributions, fund, intraday, stress

urlpatterns = [
    path("firms/<code:member>/default-fund/", contributions.page, name="contribution"),
    path("firms/<code:member>/default-fund/notice/", contributions.notice, name="leaving-notice"),
    path("intraday/", intraday.index, name="intraday"),
    path("house/fund/", fund.index, name="fund"),
    path("house/fund/size/", fund.size, name="size-fund"),
    path("house/fund/<int:pk>/", fund.sizing, name="sizing"),
    path("house/risk/", stress.index, name="stress"),
    path("house/risk/reverse/", stress.reverse, name="reverse-stress"),
    path("house/risk/scenario/", calibration.scenario, name="set-scenario"),
    path("house/risk/derive/", calibration.derive, name="derive-scenarios"),
    path("house/calibration/", calibration.index, name="calibration"),
    path("house/history/", calibration.upload, name="upload-history"),
    path("house/calibration/<code:code>/", calibration.underlying, name="calibrate"),
    path("house/calibration/<code:code>/strike/", calibration.strike, name="strike-move"),
]
