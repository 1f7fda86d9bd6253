from urllib.parse import urlsplit

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils import timezone
from django.utils.crypto import salted_hmac

from clearing.approvals.queries import Person
from clearing.core import fields
from clearing.members.models import Client, Member
from clearing.members.scope import Scope
from portal.access.roles import DECIDERS, MEMBER_STAFF, STAFF, Role


class OfParty(models.Model):
    """Belongs to exactly one party: a member, a client or, with neither, the house."""

    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    client = models.ForeignKey(Client, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True

    @property
    def scope(self) -> Scope:
        house = self.member_id is None and self.client_id is None
        return Scope(house=house, member_id=self.member_id, client_id=self.client_id)

    @property
    def party(self) -> str:
        if self.member:
            return self.member.name
        return self.client.name or f"Client {self.client}" if self.client else "Clearing house"


class User(AbstractBaseUser, OfParty):
    USERNAME_FIELD = EMAIL_FIELD = "email"

    email = models.EmailField(unique=True)
    role = fields.term(Role)
    language = models.CharField(max_length=8, blank=True)
    """For mail. It follows the portal's."""
    is_active = models.BooleanField(default=True)
    invitation_digest = models.CharField(max_length=64, blank=True)
    invited_at = models.DateTimeField(null=True)
    generation = models.PositiveIntegerField(default=0)
    """Raising it ends all of the user's sessions."""

    objects = BaseUserManager["User"]()

    class Meta:
        constraints = [
            fields.check(
                "user_has_the_party_of_its_role",
                fields.among("role", STAFF) & Q(member=None, client=None)
                | fields.among("role", MEMBER_STAFF) & Q(member__isnull=False, client=None)
                | Q(role=Role.CLIENT.value, member=None, client__isnull=False),
            )
        ]

    @property
    def person(self) -> Person:
        return Person(self.email, self.scope, [duty for duty, roles in DECIDERS.items() if self.role in roles])

    @property
    def is_invited(self) -> bool:
        return bool(self.invitation_digest) and not self.has_usable_password() and self.last_login is None

    def get_session_auth_hash(self) -> str:
        return salted_hmac("lonja.session", f"{self.password} {self.generation}", algorithm="sha256").hexdigest()


class Token(OfParty):
    """Lets a program read as its party. Only a digest is kept, so the secret can be shown just once."""

    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    ending = models.CharField(max_length=4)
    areas = ArrayField(models.CharField(max_length=32))
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="tokens")
    created_at = models.DateTimeField(db_default=Now())
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)
    used_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [fields.check("token_has_one_party", Q(member=None) | Q(client=None))]

    def __str__(self) -> str:
        return f"{self.name} (…{self.ending})"

    @property
    def status(self) -> str:
        return "revoked" if self.revoked_at else "expired" if self.expires_at <= timezone.now() else "active"


class Call(models.Model):
    """A write through the API that came with an `Idempotency-Key`, and what it was answered."""

    maker = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    answer = models.JSONField()

    class Meta:
        constraints = [fields.unique("call_once", "maker", "key")]


class Webhook(OfParty):
    url = models.URLField(max_length=500)
    secret = models.CharField(max_length=64)
    created_at = models.DateTimeField(db_default=Now())
    ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        """Without its path, which may hold a secret of the receiver's."""
        return f"webhook {self.pk} to {urlsplit(self.url).hostname}"
