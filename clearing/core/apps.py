from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate

from clearing.rules.membership import SegmentCode


class CoreConfig(AppConfig):
    name = "clearing.core"

    def ready(self) -> None:
        post_migrate.connect(self.create_segments, sender=self)

    def create_segments(self, using: str, **kwargs: Any) -> None:
        segment: Any = self.get_model("Segment")
        segment.objects.using(using).bulk_create([segment(code=c) for c in SegmentCode], ignore_conflicts=True)
