"""The red-black solver against the closed-form Green's function, as the cells halve."""

import pytest

from benchmarks.exact import green
from benchmarks.grids import grid, write_msh
from benchmarks.launch import worst_misfit
from cases import WATER, changed, cube, lossy, rate, sample, survey
from meshing import unstructured

MOMENT = {"xx": 1, "yy": 0.4, "zz": -0.3, "xy": 0.8, "xz": 0.4, "yz": 0.5}


def errors(solve, cases):
    return [worst_misfit(solve(case, ranks=2).traces, green(case)) for case in cases]


@pytest.mark.parametrize(
    "dimension, counts, finest", [(1, (200, 400, 800), 5e-4), (2, (64, 128, 256), 6e-3)]
)
def test_second_order_for_an_off_centre_force(solve, dimension, counts, finest):
    found = errors(solve, [sample(dimension, n) for n in counts])
    assert rate(found) > 1.9 and found[-1] < finest, found


@pytest.mark.slow
def test_second_order_in_3d_for_an_off_centre_force_and_moment(solve):
    both = {"sources__0__force": [500, 600, 800], "sources__0__moment": MOMENT}
    found = errors(solve, [cube(n, **both) for n in (36, 72)])
    assert rate(found) > 1.9 and found[-1] < 0.05, found


@pytest.mark.slow
def test_second_order_on_distorted_quadrilaterals(solve, tmp_path):
    found = errors(
        solve,
        [
            sample(2, n, mesh=write_msh(tmp_path / f"{n}.msh", *grid(2, n, 0.024, 0.25)))
            for n in (64, 128)
        ],
    )
    assert rate(found) > 1.9 and found[-1] < 0.03, found


@pytest.mark.long
def test_second_order_on_hexahedra_with_warped_faces(solve, tmp_path):
    found = errors(
        solve,
        [cube(n, mesh=write_msh(tmp_path / f"{n}.msh", *grid(3, n, 0.024, 0.2))) for n in (22, 44)],
    )
    assert rate(found) > 1.8 and found[-1] < 0.1, found


@pytest.mark.slow
def test_second_order_on_unstructured_quadrilaterals(solve, tmp_path):
    found = errors(
        solve,
        [
            sample(2, 0, mesh=unstructured(tmp_path / f"{n}.msh", 2, 0.048 / n, 0.024))
            for n in (30, 60)
        ],
    )
    assert rate(found) > 1.9 and found[-1] < 0.02, found


@pytest.mark.long
def test_gmsh_hexahedra_that_need_more_than_two_colours(solve, tmp_path):
    finer_inside = """Field[1] = MathEval; Field[1].F = "1.3 + 0.17 * sqrt(x*x + y*y + z*z)";
        Background Field = 1; Mesh.MeshSizeMin = 0; Mesh.MeshSizeExtendFromBoundary = 0;"""
    case = changed(
        cube(0), mesh=unstructured(tmp_path / "m.msh", 3, 8e-3, 0.024, extra=finer_inside)
    )
    result = solve(case, ranks=2)
    assert result.record["colours"] > 2 and list(result.record["shapes"]) == ["hexahedron"]
    assert worst_misfit(result.traces, green(case)) < 0.06


@pytest.mark.parametrize("dimension, sizes", [(1, (4, 2)), (2, (6, 3)), (3, (12, 6))])
@pytest.mark.slow_if("3-")
def test_force_and_explosion_in_a_fluid(solve, dimension, sizes):
    case = survey(
        dimension,
        1,
        lossy(changed(WATER, vp=3000)),
        sources__0__explosion=30,
        solver={"domain": "frequency", "element": "nonconforming"},
    )
    case["record"]["duration"] = 0.13
    exact = green(case)
    results = [solve(changed(case, mesh__box__cells=[480 // h] * dimension)) for h in sizes]
    errors = [worst_misfit(result.traces, exact) for result in results]
    assert rate(errors) > 1.7 and errors[1] < 0.02
    assert results[0].record["unknowns_per_cell"] == 2 * dimension
