import json
import os
import shutil
import subprocess

import pytest

pytest.register_assert_rewrite("comparisons")

COMMAND = os.path.abspath(os.environ["EPSQCD_COMMAND"])


@pytest.fixture(autouse=True)
def _stored_files(request, tmp_path, monkeypatch):
    """Each test works in a copy of its own."""
    shutil.copytree(request.module.STORED, tmp_path / "copy")
    monkeypatch.chdir(tmp_path / "copy")


@pytest.fixture
def epsqcd():
    """Runs a line of the command, checks its exit status, and gives its JSON."""

    def run(line, status=0):
        finished = subprocess.run([COMMAND, *line.split(), "--json"], capture_output=True, text=True)
        assert finished.returncode == status, f"{line}\n{finished.stderr}"
        return json.loads(finished.stdout or "null")

    return run
