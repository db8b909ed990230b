import shlex
import shutil
from pathlib import Path

import pytest
from lpdp_cp.cli.app import run


@pytest.fixture(autouse=True)
def _among_the_stored_files(request, tmp_path, monkeypatch):
    """Work in a copy of the files that the module's format version wrote. Never regenerate them."""
    version = getattr(request.module, "FORMAT_VERSION", 1)
    shutil.copytree(Path(__file__).parent / f"version-{version}", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def printed(capsys):
    """Run a command line that must end with the given code. Gives its standard output."""

    def call(line, code=0):
        assert run(shlex.split(line)) == code
        return capsys.readouterr().out

    return call
