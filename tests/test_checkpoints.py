"""Runs that are stopped, killed or starved of disk, and then go on."""

import json
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
import yaml

from benchmarks.exact import green
from benchmarks.launch import (
    ROOT,
    launch,
    program_path,
    read_result,
    solve,
    worst_misfit,
    write_case,
)
from cases import EXACTLY, ROCK, changed, in_time, penalised, sample
from models import everything
from running import Running, assert_same_results, send, stop_after

SOLVERS = {
    "ader": in_time(3, precision="double"),
    "local": in_time(3, precision="double", local_time_stepping=True),
    "single": in_time(3),
    "rk4": in_time(2, precision="double", scheme="rk4"),
    "red-black": EXACTLY,
    "groups": {"linear_solver": "petsc"},
    "sipg": penalised(2),
}
TOLERANCES = {"single": 2e-5, "red-black": 1e-7, "groups": 1e-8, "sipg": 1e-7}


def long_case(folder, name, shape="quadrilateral"):
    """All the physics, two shots, and every kind of output that the solver has."""
    case = everything(folder, shape, changed(SOLVERS[name]))
    first = case.pop("sources")
    case["shots"] = [{"sources": first}, {"sources": changed(first, **{"0__position__0": 31})}]
    case["record"]["snapshots"] = {"times": [0.03, 0.06, 0.09], "fields": ["displacement", "curl"]}
    if "domain" in case["solver"]:
        case["record"]["energy"] = True
    elif name != "red-black":
        case["record"]["spectra"] = {"frequencies": [12, 19, 23], "fields": ["pressure"]}
    if "domain" not in case["solver"]:
        case["solver"]["frequencies"] = {"count": 40, "max": 60}
    return case


def restart(folder, *words, ranks=1, status=0, **options):
    done = launch(
        "run", "case.yaml", "--restart", *words, cwd=folder, ranks=ranks, timeout=300, **options
    )
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.slow_if("single", "rk4", "groups", "sipg", "ader")
def test_a_stopped_run_goes_on_with_other_ranks(tmp_path, name):
    case = long_case(tmp_path, name)
    unbroken = solve(case, tmp_path)
    assert "continue with --restart" in stop_after(tmp_path, 8, ranks=2)
    assert not (tmp_path / "case.out/traces.h5").exists()
    log = stop_after(tmp_path, 3, "--restart", number=signal.SIGTERM)
    assert "restarted from the checkpoint" in log
    restart(tmp_path, ranks=3)
    assert_same_results(tmp_path / "case.out", unbroken.folder, TOLERANCES.get(name, 1e-10))
    assert read_result(tmp_path / "case.out").record["restarted"]


@pytest.fixture(scope="module", params=["local", "red-black"])
def unbroken(request, tmp_path_factory):
    """A case that spends most of its time in checkpoints, its results, and that time."""
    folder = tmp_path_factory.mktemp("unbroken")
    case = changed(long_case(folder, request.param), checkpoint__interval=0)
    result = solve(case, folder)
    return (
        case,
        result.folder,
        result.record["seconds"]["total"],
        TOLERANCES.get(request.param, 1e-10),
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_a_kill_at_any_moment_loses_nothing(tmp_path, unbroken, seed):
    case, expected, seconds, tolerance = unbroken
    chance = random.Random(seed + 100 * len(case["solver"]))
    before, after = chance.sample([1, 2, 3], 2)
    delay, in_a_write = chance.uniform(0, seconds), seed % 2
    write_case(case, tmp_path)
    for _ in range(30):
        shutil.rmtree(tmp_path / "case.out", ignore_errors=True)
        with Running(tmp_path, ranks=before) as run:
            run.until(lambda: run.has("unfinished-*"))
            ranks = run.members("biotwave")
            time.sleep(delay)
            if in_a_write:
                run.until(lambda: run.has("unfinished-*/checkpoint.h5"))
            send(ranks, signal.SIGKILL)
        if run.has("unfinished-*/checkpoint.h5" if in_a_write else "unfinished-*"):
            break
        delay *= 0.8
    else:
        pytest.fail("no kill came at the moment wanted")
    restart(tmp_path, "--set", "checkpoint.interval=auto", ranks=after)
    assert_same_results(tmp_path / "case.out", expected, tolerance)


def test_a_finished_frequency_is_not_solved_again(tmp_path):
    case = sample(1, 400, solver__frequencies=60)
    write_case(case, tmp_path)
    stop_after(tmp_path, 5)
    with h5py.File(tmp_path / "case.out/checkpoint.h5") as file:
        seconds = file["frequency/tallies"][:].reshape(-1, 6)[:, 2]
    restart(tmp_path, ranks=2)
    result = read_result(tmp_path / "case.out")
    assert len(seconds) >= 5
    assert [f["seconds"] for f in result.record["frequencies"][: len(seconds)]] == list(seconds)
    assert worst_misfit(result.traces, green(case)) < 0.01


SMALL = sample(1, 40, solver=in_time(), record__snapshots={"times": [1e-6], "fields": ["velocity"]})


@pytest.fixture
def stopped(tmp_path):
    write_case(SMALL, tmp_path)
    stop_after(tmp_path, 10)
    return tmp_path / "case.out/checkpoint.h5"


def test_another_case_is_refused_by_its_difference(tmp_path, stopped):
    before = stopped.read_bytes()
    for setting, phrase in [
        ("solver.degree=3", "solver.degree is 3, and was 4"),
        ("materials.rock.frame.porosity=0.3", "materials.rock.frame.porosity is 0.3, and was 0.33"),
        ("mesh.box.cells=[41]", "mesh.box.cells.0 is 41, and was 40"),
        ("receivers.2={position: [0]}", "receivers is a list of 3, and was a list of 2"),
        ("boundaries.xmin=free", "boundaries.xmin is"),
    ]:
        assert phrase in restart(tmp_path, "--set", setting, status=2)
    other = "solver={domain: frequency, linear_solver: red-black}"
    log = restart(tmp_path, "--set", other, status=2, ranks=2)
    assert log.count("biotwave: ") == 1 and "solver.domain is frequency, and was time" in log
    plain = launch("run", "case.yaml", cwd=tmp_path)
    assert plain.returncode == 2 and "--restart" in plain.stderr and "--force" in plain.stderr
    assert stopped.read_bytes() == before
    restart(tmp_path, "--set", "solver.threads=2", "--set", "materials.rock.grain.density=2.65e3")
    assert worst_misfit(read_result(stopped.parent).traces, green(SMALL)) < 0.01


def test_a_changed_file_is_refused_and_a_moved_one_is_not(tmp_path):
    case = long_case(tmp_path, "ader")
    write_case(case, tmp_path)
    stop_after(tmp_path, 2)
    shutil.copy(tmp_path / "phi.h5", tmp_path / "moved.h5")
    with h5py.File(tmp_path / "phi.h5", "r+") as file:
        file["phi"][2, 2] += 1e-4
    assert "gridded properties differ" in restart(tmp_path, status=2)
    assert "restarted" in restart(tmp_path, "--set", "materials.sand.frame.porosity.file=moved.h5")


def test_damage_is_found(tmp_path, stopped):
    whole = stopped.read_bytes()
    with h5py.File(stopped) as file:
        middle = file["time/cells/values"].id.get_offset() + 100
    flipped = whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]
    for damaged, ranks in (flipped, 1), (flipped, 2), (whole[:-900], 2), (b"", 1):
        stopped.write_bytes(damaged)
        log = restart(tmp_path, status=2, ranks=ranks)
        assert log.count("biotwave: ") == 1 and "checkpoint is damaged" in log
    stopped.write_bytes(whole)
    with h5py.File(stopped, "r+") as file:
        file.attrs["format_version"] += 1
    assert "use a later one" in restart(tmp_path, status=2)
    stopped.write_bytes(whole)
    (snapshots,) = stopped.parent.glob("unfinished-*/fields.h5")
    snapshots.write_bytes(bytes(snapshots.stat().st_size))
    assert "snapshots are in this file" in restart(tmp_path, status=2)


def test_restart_without_a_checkpoint(tmp_path):
    write_case(SMALL, tmp_path)
    assert "starts afresh" in restart(tmp_path)
    record = (tmp_path / "case.out/run.json").read_text()
    assert "nothing to do" in restart(tmp_path, ranks=2)
    assert "solver.degree is 2, and was 4" in restart(
        tmp_path, "--set", "solver.degree=2", status=2
    )
    assert (tmp_path / "case.out/run.json").read_text() == record
    restart(tmp_path, "--set", "solver.degree=2", "--force")
    assert json.loads((tmp_path / "case.out/run.json").read_text())["degree"] == 2


def checksum(values):
    """As docs/checkpoints.md gives it."""
    bits = values.view(f"u{values.itemsize}").astype(np.uint64)
    x = bits + np.arange(1, len(bits) + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (x ^ (x >> np.uint64(31))).sum()


def rewrite_text(checkpoint, name, change):
    with h5py.File(checkpoint, "r+") as file:
        text = change(file[name][:].tobytes().decode())
        del file[name]
        file[name] = np.frombuffer(text.encode(), np.uint8)
        file[name].attrs["checksum"] = checksum(file[name][:])


UNUSUAL = {
    "time": (in_time(6, scheme="rk4", precision="double", time_step=3e-9), "time_step"),
    "local": (in_time(3, local_time_stepping=True, time_step=3e-9), "time_step"),
    "frequency": (penalised(5) | {"frequencies": {"count": 90, "max": 1.3e6}}, "frequencies"),
}


@pytest.mark.parametrize("name", UNUSUAL)
def test_a_restart_keeps_the_method_and_plan_of_its_checkpoint(tmp_path, name):
    """The checkpoint is made to look as if another release had chosen all of its method."""
    solver, planned = UNUSUAL[name]
    case = changed(SMALL, solver=solver)
    unbroken = solve(case, tmp_path)
    stop_after(tmp_path, 5)
    write_case(changed(case, solver={}), tmp_path)
    assert "is the checkpoint of another case: solver." in restart(tmp_path, status=2)

    def leave_plan_open(text):
        stored = yaml.safe_load(text)
        stored["solver"][planned] = "auto"
        del stored["solver"]["precision" if name == "frequency" else "kernel"]
        return yaml.safe_dump(stored)

    rewrite_text(tmp_path / "case.out/checkpoint.h5", "given_keys", lambda _: " ")
    rewrite_text(tmp_path / "case.out/checkpoint.h5", "case", leave_plan_open)
    assert f"degree: {solver['degree']}" in stop_after(tmp_path, 2, "--restart")
    restart(tmp_path)
    assert_same_results(tmp_path / "case.out", unbroken.folder, 1e-6)
    assert "nothing to do" in restart(tmp_path)


def test_a_later_checkpoint_keeps_the_revision(tmp_path):
    copy_stopped_run(tmp_path, "1", "time")
    stop_after(tmp_path, 3, "--restart", ranks=2)
    with h5py.File(tmp_path / "case.out/checkpoint.h5") as file:
        assert (file.attrs["format_version"], file["revision"][0]) == (2, 1)


def write_inputs(folder, speed=3000.0, length=1000.0, width=0.02, station=700.0):
    """A rod, of which the mesh, the speed, the wavelet and the receivers are files."""
    nodes = "".join(f"{k + 1} {k * length / 20} 0 0\n" for k in range(21))
    cells = "".join(f"{k + 1} 1 2 1 1 {k + 1} {k + 2}\n" for k in range(20))
    t = np.arange(0, 0.3, 0.001)
    contents = {
        "rod.msh": "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
        f"$Nodes\n21\n{nodes}$EndNodes\n$Elements\n20\n{cells}$EndElements\n",
        "wavelet.csv": "".join(f"{x:.3f},{np.exp(-((x - 0.1) / width) ** 2)}\n" for x in t),
        "stations.csv": f"name,x\na,{station}\n",
    }
    for name, text in contents.items():
        (folder / name).write_text(text)
    np.full(4, speed, np.float32).tofile(folder / "vp.bin")
    grid = {"file": "vp.bin", "shape": [4], "origin": [0], "spacing": 400}
    return {
        "mesh": {"file": "rod.msh"},
        "materials": {"rock": {"type": "elastic", "density": 2000, "vp": grid, "vs": 1500}},
        "sources": [{"position": [310], "force": [1], "wavelet": {"file": "wavelet.csv"}}],
        "receivers": [{"file": "stations.csv"}],
        "record": {"duration": 0.4, "interval": 0.002, "fields": ["velocity"]},
        "solver": in_time(5),
    }


@pytest.mark.parametrize(
    "name, change",
    [
        ("vp.bin", {"speed": 3300.0}),
        ("rod.msh", {"length": 1100.0}),
        ("wavelet.csv", {"width": 0.025}),
        ("stations.csv", {"station": 800.0}),
    ],
)
def test_finished_results_of_a_changed_file_are_refused(tmp_path, name, change):
    write_case(write_inputs(tmp_path), tmp_path)
    restart(tmp_path)
    write_inputs(tmp_path)
    log = restart(tmp_path)
    assert "nothing to do" in log and "checksum" not in log
    write_inputs(tmp_path, **change)
    log = restart(tmp_path, status=2, ranks=2 if name == "vp.bin" else 1)
    assert log.count("biotwave: ") == 1 and f"{name} has changed" in log
    restart(tmp_path, "--force")
    now = {"speed": 3000, "width": 0.02, "station": 700} | change
    result = read_result(tmp_path / "case.out")
    delay = np.arange(201) * 0.002 - 0.1 - (now["station"] - 310) / now["speed"]
    exact = np.exp(-((delay / now["width"]) ** 2)) / (2 * 2000 * now["speed"])
    assert np.linalg.norm(result.traces["velocity"].ravel() - exact) < 0.005 * np.linalg.norm(exact)


def test_a_long_file_has_one_checksum_on_any_ranks(tmp_path):
    case = changed(write_inputs(tmp_path), materials__rock__vp__shape=[700001])
    speeds = np.full(700001, 3000, np.float32)
    speeds.tofile(tmp_path / "vp.bin")
    write_case(case, tmp_path)
    restart(tmp_path)
    assert "nothing to do" in restart(tmp_path, ranks=2)
    speeds[300000] += 1
    speeds.tofile(tmp_path / "vp.bin")
    assert "vp.bin has changed" in restart(tmp_path, status=2, ranks=2)


def test_results_without_checksums_warn_of_newer_files(tmp_path):
    """Those of release 0.1.0."""
    write_case(write_inputs(tmp_path), tmp_path)
    restart(tmp_path)
    record = json.loads((tmp_path / "case.out/run.json").read_text())
    del record["inputs"]
    (tmp_path / "case.out/run.json").write_text(json.dumps(record, indent=2))
    log = restart(tmp_path, "--set", "solver={}")
    assert "nothing to do" in log and "degree: 5" in log and "checksum" not in log
    np.full(4, 3300, np.float32).tofile(tmp_path / "vp.bin")
    log = restart(tmp_path)
    assert "vp.bin was written or moved after" in log and "rod.msh was" not in log


@pytest.mark.slow
def test_a_restart_keeps_the_solver_that_memory_chose(tmp_path, check):
    case = sample(3, 22, ROCK, 0.03, solver={})
    logs = [
        check(case)["log"],
        stop_after(tmp_path, 1, "--set", "solver.memory=1.4e8"),
        stop_after(tmp_path, 2, "--restart"),
    ]
    free, confined, restarted = (re.search("^solver: .*", log, re.M)[0] for log in logs)
    assert "restarted" in logs[2] and free != confined == restarted


@pytest.mark.slow
def test_two_runs_do_not_share_a_checkpoint(tmp_path):
    write_case(SMALL, tmp_path)
    with Running(tmp_path, "--set", "checkpoint.interval=0") as run:
        run.after_checkpoints(1)
        send(run.members(), signal.SIGSTOP)
        assert "another run is still writing" in restart(tmp_path, status=2)


def test_mpirun_passes_the_signal_on(tmp_path):
    write_case(changed(SMALL, record__duration=1.0, record__interval=0.01), tmp_path)
    with Running(tmp_path, "--set", "checkpoint.interval=0.01", ranks=2) as run:
        run.after_checkpoints(1)
        run.process.send_signal(signal.SIGUSR1)
        status, log = run.finish()
    assert status == 75 and log.count("stopped on request") == 1


def test_a_limit_on_file_size_spares_the_checkpoint(tmp_path):
    write_case(
        sample(1, 200000, solver=in_time(), record__duration=2e-9, record__interval=1e-9), tmp_path
    )
    stop_after(tmp_path, 1)
    before = (tmp_path / "case.out/checkpoint.h5").read_bytes()
    limit = (len(before) // 2,) * 2
    log = restart(
        tmp_path,
        "--set",
        "checkpoint.interval=0",
        status=4,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit),
    )
    assert "checkpoint.h5" in log
    assert (tmp_path / "case.out/checkpoint.h5").read_bytes() == before


ON_A_SMALL_DISK = """
mkdir disk && mount -t tmpfs -o size=$1 none disk && mv case.out disk || exit 99
shift
"$@" run case.yaml --restart -o disk/case.out --set checkpoint.interval=0
status=$?
cp -r disk/case.out . && umount disk && rmdir disk && exit $status
"""


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", ["ader", "red-black"])
@pytest.mark.slow_if("ader-1", "red-black")
def test_a_full_disk_spares_the_checkpoint(tmp_path, name, ranks):
    private = ["unshare", "--mount"] + (["--map-root-user"] if os.geteuid() else [])
    if subprocess.run(
        [*private, "mount", "-t", "tmpfs", "none", tmp_path], capture_output=True
    ).returncode:
        pytest.skip("no small disk can be mounted here")
    unbroken = solve(long_case(tmp_path, name), tmp_path)
    stop_after(tmp_path, 8)
    launcher = [ROOT / "scripts/mpirun-here", "-n", ranks] if ranks > 1 else []
    failed_files = set()
    for room in np.arange(0, 4e6, 1e5):
        before = (tmp_path / "case.out/checkpoint.h5").read_bytes()
        size = int(
            room
            + sum(-(-p.stat().st_size // 4096) * 4096 for p in tmp_path.glob("case.out/**/*.h5"))
        )
        done = launch(
            *private[1:],
            "sh",
            "-c",
            ON_A_SMALL_DISK,
            "sh",
            size,
            *launcher,
            program_path(),
            program="unshare",
            cwd=tmp_path,
            timeout=120
        )
        assert done.returncode == 4 and "No space left" in done.stderr, done.stderr
        assert (tmp_path / "case.out/checkpoint.h5").read_bytes() == before
        failed_files.add(done.stderr.split("case.out/")[1].split(":")[0])
        if "checkpoint.h5" in failed_files:
            break
    assert {"fields.h5", "checkpoint.h5"} <= failed_files
    restart(tmp_path)
    assert_same_results(tmp_path / "case.out", unbroken.folder, TOLERANCES.get(name, 1e-10))


def copy_stopped_run(folder, version, kind):
    """Each is as a stopped run left it."""
    shutil.copytree(ROOT / "tests/formats" / version / kind, folder, dirs_exist_ok=True)
    (folder / "stopped").rename(folder / "case.out")


@pytest.mark.parametrize("kind", ["time", "frequency"])
def test_format_1_still_opens(tmp_path, kind):
    """It goes on with the first revision of the methods, to the results of release 0.1.0."""
    copy_stopped_run(tmp_path, "1", kind)
    assert "restarted" in restart(tmp_path, ranks=2)
    shutil.copytree(ROOT / "tests/formats/1-unbroken" / kind, tmp_path / "unbroken")
    assert_same_results(tmp_path / "case.out", tmp_path / "unbroken", 1e-7)
    assert "nothing to do" in restart(tmp_path, "-o", "unbroken", "--set", "solver={}")


@pytest.mark.parametrize("kind", ["time", "frequency"])
def test_format_2_still_opens(tmp_path, kind):
    copy_stopped_run(tmp_path, "2", kind)
    assert "restarted" in restart(tmp_path)
    assert launch("run", "case.yaml", "-o", "unbroken", cwd=tmp_path).returncode == 0
    assert_same_results(tmp_path / "case.out", tmp_path / "unbroken", 1e-7)
