"""Files that the house keeps. They are in the database, so they commit with their cause and no address serves them."""

import hashlib
from pathlib import PurePosixPath

from clearing.core.models import Attachment
from clearing.refusals import Refusal

MOST_DOCUMENT_MEGABYTES = 10
_DOCUMENT_STARTS = {b"%PDF-": (".pdf",), b"\x89PNG": (".png",), b"\xff\xd8\xff": (".jpg", ".jpeg")}


def attach(*, name: str, content: bytes) -> Attachment:
    """The same file under the same name is kept once."""
    base = PurePosixPath(name.replace("\\", "/")).name
    identity = {"name": "".join(filter(str.isprintable, base))[-200:], "sha256": hashlib.sha256(content).hexdigest()}
    return Attachment.objects.get_or_create(**identity, defaults={"size": len(content), "content": content})[0]


def attach_document(*, name: str, content: bytes) -> Attachment:
    """A paper that people will open, so its name must say what it is."""
    if len(content) > MOST_DOCUMENT_MEGABYTES << 20:
        raise Refusal("file_too_large", f"{name} is over {MOST_DOCUMENT_MEGABYTES} MB.")
    if not any(content.startswith(start) and name.lower().endswith(ends) for start, ends in _DOCUMENT_STARTS.items()):
        raise Refusal("not_a_document", f"{name} is not a PDF, PNG or JPEG file.")
    return attach(name=name, content=content)
