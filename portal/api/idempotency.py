"""A write that is sent again with the same `Idempotency-Key` is done once, and gets its first answer again."""

import hashlib
from collections.abc import Callable
from typing import Any

from django.db import transaction
from rest_framework import exceptions
from rest_framework.response import Response

from clearing.core import sql
from clearing.refusals import Refusal
from portal.access.models import Call

LONGEST_KEY = 200


class KeyReused(exceptions.APIException):
    status_code, default_code = 409, "key_reused"
    default_detail = "This Idempotency-Key has been used for another request."


def once(request: Any, act: Callable[[], tuple[int, dict[str, Any]]], content: bytes = b"") -> Response:
    """The answer is stored in the write's own transaction. A refusal stores nothing, so its key can be used again."""
    token, key = request.auth, request.headers.get("Idempotency-Key", "")
    if len(key) > LONGEST_KEY or not key.isprintable():
        raise Refusal("invalid_key", f"An Idempotency-Key is up to {LONGEST_KEY} printable characters.")
    if not key:
        status, answer = act()
        return Response(answer, status)
    asked, own = _fingerprint(request, content), {"maker": token.created_by, "key": key}
    with transaction.atomic():
        sql.execute("SELECT pg_advisory_xact_lock(hashtextextended(%(key)s, 0))", {"key": f"{token.created_by} {key}"})
        if (earlier := Call.objects.filter(**own).first()) and earlier.fingerprint != asked:
            raise KeyReused
        if earlier:
            return Response(earlier.answer, earlier.status, headers={"Idempotent-Replayed": "true"})
        status, answer = act()
        Call.objects.create(**own, fingerprint=asked, status=status, answer=answer)
    return Response(answer, status)


def _fingerprint(request: Any, content: bytes) -> str:
    digest = hashlib.sha256(request.get_full_path().encode() + content)
    data = {} if content else request.data
    for name in sorted(data):
        for value in data.getlist(name) if hasattr(data, "getlist") else [data[name]]:
            digest.update(repr((name, getattr(value, "name", value))).encode())
            if hasattr(value, "chunks"):
                for chunk in value.chunks():
                    digest.update(chunk)
                value.seek(0)
    return digest.hexdigest()
