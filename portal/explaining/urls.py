from django.urls import path

from portal.explaining import checking, forecast, margin, simulator

urlpatterns = [
    path("margin/<code:account>/<code:underlying>/", margin.margin_class, name="margin-working"),
    path("simulator/", simulator.page, name="simulator"),
    path("forecast/", forecast.payments, name="forecast"),
    path("forecast/stress/", forecast.stress, name="forecast-stress"),
    path("check/", checking.breaks, name="check"),
    path("check/margin-file/", checking.margin_file, name="margin-file"),
]
