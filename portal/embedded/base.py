"""Django's PostgreSQL backend, which first sees to it that the embedded server is up."""

from functools import cache
from typing import Any

from django.conf import settings
from django.db.backends.postgresql import base

from portal.embedded.server import Server


@cache
def house_server() -> Server:
    return Server(settings.LONJA_HOME)


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        house_server().hold()
        return super().get_new_connection(conn_params)
