"""Only these of allauth's views are routed: nobody signs themselves up to a clearing house."""

from allauth.account import views
from django.urls import path, reverse_lazy

from portal.access.models import Role
from portal.access.rules import PUBLIC, allow

urlpatterns = [
    path("sign-in/", allow(PUBLIC)(views.LoginView.as_view()), name="account_login"),
    path("sign-out/", allow(*Role)(views.LogoutView.as_view()), name="account_logout"),
    path("inactive/", allow(PUBLIC)(views.AccountInactiveView.as_view()), name="account_inactive"),
    path(
        "password/",
        allow(*Role)(views.PasswordChangeView.as_view(success_url=reverse_lazy("home"))),
        name="account_change_password",
    ),
]
