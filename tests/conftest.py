import json
import os

import pytest

from benchmarks import launch

# Tests run side by side, so a rank that waits must give up its core.
os.environ.setdefault("OMPI_MCA_mpi_yield_when_idle", "1")

PATIENCE = 300  # seconds; a hang fails its test

NOT_UNDER_ASAN = {
    "ASan cannot start under a cap on memory": [
        "test_a_solve_that_cannot_fit_is_refused_beforehand",
        "test_too_little_memory",
    ],
    "ASan adds to the peak memory": [
        "test_a_rank_reads_only_what_it_needs",
        "test_memory_per_cell_and_its_estimate",
        "test_no_rank_holds_the_whole_mesh",
        "test_red_black_needs_under_4_kb_per_cell",
        "test_the_memory_estimate",
    ],
    "a program without ASan cannot load a library with it": [
        "test_a_program_built_with_pkg_config_runs_a_case",
        "test_the_tutorial",
        "test_two_communicators_and_a_locale_with_decimal_commas",
    ],
}


def pytest_addoption(parser):
    parser.addoption("--sanitized", action="store_true", help="BIOTWAVE is built with ASan")


def pytest_configure(config):
    """Each worker keeps to its own cores. A rank that gave its core to another test's run would
    wait a whole time slice for every message."""
    if hasattr(config, "workerinput"):
        number, count = int(config.workerinput["workerid"][2:]), config.workerinput["workercount"]
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, cores[number % count :: count] or cores)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """`slow_if` and `long_if` mark the cases that have any of their words in their id."""
    for item in items:
        for tier in "slow", "long":
            words = [word for mark in item.iter_markers(f"{tier}_if") for word in mark.args]
            if any(word in item.name.partition("[")[2] for word in words):
                item.add_marker(tier)
        for reason, names in NOT_UNDER_ASAN.items() if config.getoption("sanitized") else ():
            if item.originalname in names:
                item.add_marker(pytest.mark.skip(reason=reason))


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
