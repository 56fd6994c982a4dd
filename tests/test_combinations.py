"""Any of the physics works with any other, and the two domains agree on it."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.launch import ROOT, solve, worst_misfit
from cases import IN_FREQUENCY, changed, in_time, penalised
from combinations import COARSE, COMBINATIONS, FINE, case_of, table

LIMIT = 0.02
SOLVERS = (COARSE, in_time(4)), (FINE, IN_FREQUENCY), (COARSE, penalised(3))
BY_SIPG = COMBINATIONS[::7]
pytestmark = pytest.mark.xdist_group("combinations")


@pytest.fixture(scope="module")
def traces(tmp_path_factory):
    """By each solver, for each combination; a failure stands in for its traces."""
    root = tmp_path_factory.mktemp("combinations")

    def run(combination):
        folder = root / "-".join(combination)
        folder.mkdir()
        try:
            return [
                solve(
                    changed(case_of(combination, size, folder), solver=solver), folder, timeout=300
                ).traces
                for size, solver in SOLVERS[: 2 + (combination in BY_SIPG)]
            ]
        except RuntimeError as failure:
            return failure

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return dict(zip(COMBINATIONS, pool.map(run, COMBINATIONS)))


@pytest.mark.long
@pytest.mark.parametrize("combination", COMBINATIONS, ids="-".join)
def test_both_domains_agree(traces, combination):
    assert not isinstance(traces[combination], Exception)
    stepped, *others = traces[combination]
    # In time an absorbing edge has the exact impedance at one frequency only, and that of this
    # rock's slow wave changes quickly.
    rough = combination[0] == "poroelastic" and "absorbing" in combination
    assert max(worst_misfit(found, stepped) for found in others) < (2 if rough else 1) * LIMIT
    for other, found in traces.items():  # so no feature can be lost in the limit
        if sum(a != b for a, b in zip(combination, other)) == 1 and isinstance(found, list):
            assert worst_misfit(found[0], stepped) > 2.5 * LIMIT, other


def test_the_manual_lists_these_combinations():
    assert table() in (ROOT / "docs/physics.md").read_text(), table()
