"""Inviting and managing users."""

from typing import Any

from allauth.mfa.models import Authenticator
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.forms import SetPasswordForm
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from clearing.approvals.models import Proposal
from clearing.approvals.queries import waiting
from clearing.formats.documents import Document, Field, Section
from clearing.members.queries import clients_of
from clearing.refusals import Refusal
from clearing.reports.queries import Area
from portal.access import operations
from portal.access.middleware import SECOND_FACTORS
from portal.access.models import User
from portal.access.roles import MEANINGS, USER_MANAGERS, Role
from portal.access.rules import Request, allow
from portal.api.marks import gives, takes
from portal.pages.asking import download, page_of, search_words
from portal.pages.forms import Form, form_page, proposed, say_no, submit


def _managed(manager: User) -> QuerySet[User]:
    everyone = User.objects.select_related("member", "client")
    second = Exists(Authenticator.objects.filter(user=OuterRef("pk"), type__in=SECOND_FACTORS))
    visible = everyone if manager.scope.house else everyone.filter(member__in=[manager.member_id])
    return visible.annotate(has_second_factor=second)


def _site(request: HttpRequest) -> str:
    return settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")


def _role_field(roles: tuple[Role, ...]) -> forms.ChoiceField:
    return forms.ChoiceField(
        choices=[(role, f"{role.label}: {MEANINGS[role]}") for role in roles], widget=forms.RadioSelect
    )


@gives(Area.AFFAIRS)
@allow(*USER_MANAGERS, Role.AUDITOR)
def users(request: Request) -> HttpResponse:
    """The users that you manage."""
    found = _managed(request.user).filter(
        search_words(request, "email", "member__name", "member__code", "client__code")
    )
    if "format" in request.GET:
        fields = [
            Field("id", "count", "User"),
            Field("email"),
            Field("role", terms=Role),
            Field("member", source="member__code"),
        ]
        rows = found.filter(is_active=True).order_by("email").values(*(field.key for field in fields))
        return download(
            Document("Users", "", [Section("users", "Users", fields, rows)]), request.GET["format"], name="users"
        )
    context = {
        "page": page_of(request, found.order_by("-is_active", "client__code", "member__code", "email")),
        "waiting": waiting(request.user.scope).filter(subject="users"),
    }
    return render(request, "access/users.html", context)


class InviteForm(Form):
    email = forms.EmailField(label="E-mail address", max_length=254)
    role = _role_field(())

    def __init__(self, *args: Any, roles: tuple[Role, ...], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["role"] = _role_field(roles)
        self.fields["role"].initial = roles[0] if len(roles) == 1 else None


@takes(InviteForm, query=["member", "client"])
@allow(change=USER_MANAGERS)
def invite_user(request: Request) -> HttpResponse:
    """For the inviter's own party, or for the `member` or `client` that the address names."""
    me, member, client = request.user, request.user.member, None
    if code := request.GET.get("client"):
        member, client = None, get_object_or_404(clients_of(me.scope), code=code)
    elif code := request.GET.get("member"):
        member = get_object_or_404(me.scope.firms(), code=code)
    alone = member is not None and not me.scope.house

    def act(email: str, role: str) -> str | Proposal:
        given = {"email": email, "role": role, "member": member, "client": client}
        if not alone:
            return submit(request, operations.invite, **given, site=_site(request))
        operations.invite(**given, site=_site(request), actor=me.email)  # type: ignore[arg-type]
        return f"An invitation is on its way to {email}."

    lead = f"They get a link by e-mail, good for {operations.INVITATION_DAYS} days, and choose their own password."
    return form_page(
        request,
        InviteForm,
        act,
        title=f"Invite a user for {User(member=member, client=client).party}",
        lead=lead,
        button="Send the invitation" if alone else "",
        back="clients" if client else "users",
        roles=operations.roles_for(member, client),
    )


class UserForm(Form):
    action = forms.ChoiceField(choices=[(name, name) for name in ("role", "on", "off", "second_factor", "invitation")])
    role = forms.ChoiceField(choices=Role.choices(), required=False)


@takes(UserForm)
@allow(Role.AUDITOR, change=USER_MANAGERS)
def manage(request: Request, pk: int) -> HttpResponse:
    subject = get_object_or_404(_managed(request.user), pk=pk)
    if request.method == "POST":
        try:
            outcome = _change(request, subject)
        except Refusal as refusal:
            say_no(request, refusal)
        else:
            if isinstance(outcome, Proposal):
                return proposed(request, outcome)
            messages.success(request, outcome)
        return redirect("user", pk)
    form = Form(initial={"role": subject.role})
    form.fields["role"] = _role_field(operations.roles_for(subject.member, subject.client))
    return render(request, "access/user.html", {"subject": subject, "form": form})


def _change(request: Request, user: User) -> str | Proposal:
    actor, action = request.user.email, request.POST.get("action")
    if user == request.user:
        raise Refusal("own_user", "Another administrator must change your own sign-in.")
    match action:
        case "role" if request.user.scope.house:
            return submit(request, operations.change_role, user=user, role=request.POST.get("role", ""))
        case "role":
            operations.change_role(user=user, role=request.POST.get("role", ""), actor=actor)
            return "The role is changed."
        case "on" | "off":
            operations.switch_user(user=user, on=action == "on", actor=actor)
            return f"The sign-in is switched {action}."
        case "second_factor":
            operations.reset_second_factor(user=user, actor=actor)
            return "They will set up a new second factor when they next sign in."
        case "invitation":
            operations.send_invitation(user, site=_site(request), actor=actor)
            return "A new invitation is on its way. The old link no longer works."
    raise Refusal("unknown_action", "Nothing was done: the form did not say what to do.")


def invitation(request: HttpRequest, key: str) -> HttpResponse:
    user = operations.invited_user(key)
    if user is None:
        return render(request, "access/invitation.html", status=404)
    form = SetPasswordForm(user, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "access/invitation.html", {"invited": user, "form": form})
    operations.accept_invitation(user, form.cleaned_data["new_password1"])
    messages.success(request, "Your password is set. Sign in with it.")
    return redirect("account_login")
