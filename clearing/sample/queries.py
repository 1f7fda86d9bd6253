from clearing.core.models import AuditEvent

ACTOR = "demo"


def is_sample_house() -> bool:
    """The demo fills only an empty house, so the first event in the audit trail tells."""
    return AuditEvent.objects.order_by("pk").values_list("actor", flat=True).first() == ACTOR
