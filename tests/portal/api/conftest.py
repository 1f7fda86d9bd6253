import re

import pytest
from django.test import Client

from tests.pages import send


class Program(Client):
    def read(self, path):
        return self.get(f"/api/v1{path}").json()

    def write(self, path, key="", **fields):
        response = self.post(
            f"/api/v1{path}", fields, content_type="application/json", headers={"Idempotency-Key": key}
        )
        return response.status_code, response.json()


@pytest.fixture
def program(busy_house, signed_in):
    """With a token that `party` has made in the portal."""

    def of(party, *rights):
        secret = re.search(r"lonja_\S+", send(signed_in(party), "/tokens/", name="x", areas=rights, days=1))[0]
        return Program(headers={"Authorization": f"Bearer {secret}"})

    return of
