from django.apps import AppConfig


class AccessConfig(AppConfig):
    name = "portal.access"

    def ready(self) -> None:
        from portal.access import signals

        signals.connect()
