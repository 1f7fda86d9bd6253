from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q

from clearing.core import fields
from clearing.members.models import Client, Member
from clearing.members.scope import Scope
from clearing.rules.terms import Term


class Role(Term):
    ADMINISTRATOR = "administrator"
    MEMBER = "member"
    CLIENT = "client"


class User(AbstractBaseUser):
    """A person who works for exactly one party: the house, a member or a client."""

    USERNAME_FIELD = EMAIL_FIELD = "email"

    email = models.EmailField(unique=True)
    role = fields.term(Role)
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    client = models.ForeignKey(Client, models.PROTECT, null=True, related_name="+")
    is_active = models.BooleanField(default=True)

    objects = BaseUserManager["User"]()

    class Meta:
        constraints = [
            fields.check(
                "user_has_the_party_of_its_role",
                Q(role=Role.ADMINISTRATOR.value, member=None, client=None)
                | Q(role=Role.MEMBER.value, member__isnull=False, client=None)
                | Q(role=Role.CLIENT.value, member=None, client__isnull=False),
            )
        ]

    @property
    def scope(self) -> Scope:
        return Scope(house=self.role == Role.ADMINISTRATOR, member_id=self.member_id, client_id=self.client_id)

    @property
    def party(self) -> str:
        if self.member:
            return self.member.name
        return f"Client {self.client}" if self.client else "Clearing house"
