"""Only these of allauth's views are routed: nobody signs themselves up to a clearing house."""

from typing import Any

from allauth.account import views as account
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from allauth.mfa.webauthn import views as keys
from allauth.socialaccount import views as social
from allauth.socialaccount.providers.openid_connect import views as oidc
from django.conf import settings
from django.urls import URLPattern, path, re_path, reverse_lazy
from django.views.i18n import set_language

from portal.access import token_pages, user_pages
from portal.access.roles import Role
from portal.access.rules import PUBLIC, allow
from portal.notices import pages as notices


def _public(route: str, view: Any, name: str) -> URLPattern:
    return path(route, allow(change=[PUBLIC])(view), name=name)


def _own(route: str, view: Any, name: str) -> URLPattern:
    """Every role looks after its own sign-in."""
    return path(route, allow(change=Role)(view), name=name)


urlpatterns = [
    _public("sign-in/", account.login, "account_login"),
    _public("sign-in/second-factor/", mfa.authenticate, "mfa_authenticate"),
    _public("sign-in/passkey/", keys.login_webauthn, "mfa_login_webauthn"),
    _public("sign-in/cancelled/", social.login_cancelled, "socialaccount_login_cancelled"),
    _public("sign-in/failed/", social.login_error, "socialaccount_login_error"),
    _public("language/", set_language, "set-language"),
    _public("sign-out/", account.logout, "account_logout"),
    _public("inactive/", account.account_inactive, "account_inactive"),
    _public("invitation/<slug:key>/", user_pages.invitation, "invitation"),
    _public("password/reset/", account.password_reset, "account_reset_password"),
    _public("password/reset/sent/", account.password_reset_done, "account_reset_password_done"),
    _public("password/reset/done/", account.password_reset_from_key_done, "account_reset_password_from_key_done"),
    re_path(
        r"^password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        allow(change=[PUBLIC])(account.password_reset_from_key),
        name="account_reset_password_from_key",
    ),
    _own("password/", account.PasswordChangeView.as_view(success_url=reverse_lazy("home")), "account_change_password"),
    _own("password/set/", account.PasswordSetView.as_view(success_url=reverse_lazy("home")), "account_set_password"),
    _own("security/", mfa.index, "mfa_index"),
    _own("security/confirm/", account.reauthenticate, "account_reauthenticate"),
    _own("security/confirm/code/", mfa.reauthenticate, "mfa_reauthenticate"),
    _own("security/confirm/passkey/", keys.reauthenticate_webauthn, "mfa_reauthenticate_webauthn"),
    _own("security/app/", totp.activate_totp, "mfa_activate_totp"),
    _own("security/app/remove/", totp.deactivate_totp, "mfa_deactivate_totp"),
    _own("security/codes/", codes.view_recovery_codes, "mfa_view_recovery_codes"),
    _own("security/codes/new/", codes.generate_recovery_codes, "mfa_generate_recovery_codes"),
    _own("security/codes/download/", codes.download_recovery_codes, "mfa_download_recovery_codes"),
    _own("security/passkeys/", keys.list_webauthn, "mfa_list_webauthn"),
    _own("security/passkeys/add/", keys.add_webauthn, "mfa_add_webauthn"),
    _own("security/passkeys/<int:pk>/", keys.edit_webauthn, "mfa_edit_webauthn"),
    _own("security/passkeys/<int:pk>/remove/", keys.remove_webauthn, "mfa_remove_webauthn"),
    path("users/", user_pages.users, name="users"),
    path("users/invite/", user_pages.invite_user, name="invite"),
    path("users/<int:pk>/", user_pages.manage, name="user"),
    path("webhooks/", notices.hooks, name="webhooks"),
    path("webhooks/<int:pk>/remove/", notices.end_hook, name="end-webhook"),
    path("tokens/", token_pages.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", token_pages.revoke, name="revoke-token"),
]
if settings.OIDC_ORIGIN:
    urlpatterns += [
        _public("sign-in/with/<slug:provider_id>/", oidc.login, "openid_connect_login"),
        _public("sign-in/with/<slug:provider_id>/callback/", oidc.callback, "openid_connect_callback"),
    ]
