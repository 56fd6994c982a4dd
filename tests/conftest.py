import json
import os

import pytest

from benchmarks import launch

# Tests run side by side, so a rank that waits must give up its core.
os.environ.setdefault("OMPI_MCA_mpi_yield_when_idle", "1")

PATIENCE = 300  # seconds; a hang fails its test


def pytest_configure(config):
    """Each worker keeps to its own cores. A rank that gave its core to another test's run would
    wait a whole time slice for every message."""
    if hasattr(config, "workerinput"):
        number, count = int(config.workerinput["workerid"][2:]), config.workerinput["workercount"]
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, cores[number % count :: count] or cores)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`slow_if` and `long_if` mark the cases that have any of their words in their id."""
    for item in items:
        for tier in "slow", "long":
            words = [word for mark in item.iter_markers(f"{tier}_if") for word in mark.args]
            if any(word in item.name.partition("[")[2] for word in words):
                item.add_marker(tier)


@pytest.fixture
def solve(tmp_path):
    def run(case, ranks=1):
        return launch.solve(case, tmp_path, ranks, timeout=PATIENCE)

    return run


@pytest.fixture
def command(tmp_path):
    """Runs a command in the test's folder, on a case given as a dictionary or as YAML text."""

    def run(name, case, *words, **options):
        if isinstance(case, dict):
            launch.write_case(case, tmp_path)
        elif case is not None:
            (tmp_path / "case.yaml").write_bytes(case.encode() if isinstance(case, str) else case)
        return launch.launch(name, "case.yaml", *words, cwd=tmp_path, timeout=PATIENCE, **options)

    return run


@pytest.fixture
def check(command):
    def run(case, *words, **options):
        done = command("check", case, "--json", *words, **options)
        assert done.returncode == 0, done.stderr
        return {**json.loads(done.stdout), "log": done.stderr}

    return run


@pytest.fixture
def refused(command, tmp_path):
    """Asserts that a run ends with one message, which has all the phrases, and leaves nothing."""

    def run(case, *phrases, words=(), status=2, **options):
        done = command("run", case, *words, **options)
        messages = [line for line in done.stderr.splitlines() if line.startswith("biotwave: ")]
        assert (done.returncode, len(messages)) == (status, 1), done.stderr
        assert [phrase for phrase in phrases if phrase not in messages[0]] == [], messages[0]
        assert not (tmp_path / "case.out").exists()

    return run
