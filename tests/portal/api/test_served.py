"""The manual's examples, and generated requests, against this test's own server on loopback."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import ROOT
from tests.served import served


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    with served(tmp_path_factory.mktemp("api"), LONJA_API_CALLS="1000000") as house:
        yield house


def within(part, whole):
    if isinstance(part, dict):
        return all(key in whole and within(value, whole[key]) for key, value in part.items())
    if isinstance(part, list):
        return len(part) <= len(whole) and all(map(within, part, whole))
    return part == whole


def test_the_manuals_examples_answer_as_it_shows(portal):
    blocks = re.findall(r"```(sh|json)\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.DOTALL)
    (_, setup), *examples = blocks
    environment = {"PATH": os.environ["PATH"], "LONJA": portal.url.rstrip("/"), "TOKEN": portal.passwords["g_token"]}
    assert len(examples) == 10
    for (_, command), (_, shown) in zip(examples[::2], examples[1::2], strict=True):
        answer = subprocess.run(
            ["bash", "-c", setup + command], env=environment, capture_output=True, check=True
        ).stdout
        assert within(json.loads(shown), json.loads(answer)), answer


@pytest.mark.parametrize("party", os.environ.get("FUZZ_AS", "administrator").split())
def test_generated_requests_find_no_server_error_and_no_answer_outside_the_schema(portal, party, tmp_path):
    """FUZZ_AS and FUZZ_EXAMPLES make it a longer run."""
    known = {"member": "G", "account": "G-ISA", "underlying": "IDX", "contract": "SEP", "code": "IDX", "pk": 1}
    lines = [f'"path.{name}" = {json.dumps(value)}' for name, value in known.items()]
    (tmp_path / "schemathesis.toml").write_text("\n".join(["[parameters]", *lines]))
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{portal.url.rstrip('/')}/api/v1/schema/"),
        *("--header", f"Authorization: Bearer {portal.passwords[f'{party}_token']}", "--phases", "fuzzing"),
        *(
            "--checks",
            "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance",
        ),
        *("--max-examples", os.environ.get("FUZZ_EXAMPLES", "3"), "--generation-deterministic", "--no-shrink"),
        *("--suppress-health-check", "all", "--warnings", "off"),
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=3000)
    assert done.returncode == 0, done.stdout[done.stdout.find("= FAILURES") :][:20_000] or done.stdout + done.stderr
    assert int(re.search(r"Tested: (\d+)", done.stdout)[1]) > 250
