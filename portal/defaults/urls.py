from django.urls import path

from portal.defaults import auctions, cases, drill, overview, steps

urlpatterns = [
    path("defaults/", overview.index, name="defaults"),
    path("defaults/new/", cases.open_one, name="open-case"),
    path("defaults/<int:pk>/", cases.case, name="case"),
    path("defaults/<int:pk>/<slug:name>/", steps.take, name="case-step"),
    path("defaults/appeals/<int:pk>/", overview.offer, name="offer"),
    path("defaults/interims/<int:pk>/", overview.leave_interim, name="end-interim"),
    path("auctions/simulation/", auctions.simulate, name="simulate-auction"),
    path("auctions/<int:pk>/", auctions.auction, name="auction"),
    path("auctions/<int:pk>/award/", auctions.award, name="award"),
    path("auctions/<int:pk>/cancel/", auctions.cancel, name="cancel-auction"),
    path("auctions/<int:pk>/<int:number>/", auctions.bid, name="bid"),
    path("house/drill/", drill.page, name="drill"),
    path("market/defaults/", overview.public, name="public-defaults"),
]
