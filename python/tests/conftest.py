"""The tests run against an installed wheel, each in an empty folder."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(sys.executable).with_name("psibound")
CHECKOUT = Path(__file__).parents[2]
# One sieved row, and two from the zeros.
JOB = "--from 5e5 --to 4e6 --sieve-below 1e6 --height 2e5 --memory 32M"


def command(line):
    return subprocess.run([COMMAND, *line.split()], capture_output=True, text=True, timeout=300, check=False)


def command_json(line):
    ended = command(f"{line} --format json")
    assert ended.returncode == 0, ended.stderr
    return json.loads(ended.stdout)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    command_json(f"run {JOB} --db {folder}/db --certificate {folder}/c.json")
    return folder / "c.json"
