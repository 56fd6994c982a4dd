"""The job scripts, under a real SLURM."""

import csv
import os
import signal
import subprocess
import sys

import pytest

import slurm
from benchmarks.exact import green
from benchmarks.launch import ROOT, read_result, worst_misfit, write_case
from cases import changed, in_time, sample
from running import processes, send, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("slurm")]
JOBS = ROOT / "jobs"
CASE = sample(1, 60, solver=in_time(), checkpoint={"interval": 0})


@pytest.fixture(scope="module")
def cluster():
    try:
        with slurm.cluster() as running:
            yield running
    except slurm.Unavailable as reason:
        (pytest.fail if os.environ.get("REQUIRE_SLURM") else pytest.skip)(
            f"SLURM cannot start here: {reason}"
        )


@pytest.fixture
def submit(cluster, tmp_path):
    def run(*words, program=JOBS / "submit", warning=300):
        (tmp_path / "site.sh").write_text(slurm.SITE.format(jobs=JOBS, warning=warning))
        env = {**cluster.env, "BIOTWAVE_SITE": str(tmp_path / "site.sh")}
        done = cluster.run(program, *words, cwd=tmp_path, env=env)
        assert done.returncode == 0, done.stdout + done.stderr + logs(tmp_path)
        return done.stdout.split()[-1]

    return run


def logs(folder):
    return "".join(path.read_text() for path in sorted(folder.glob("slurm-*.out")))


def freeze(folder, out):
    """Holds a job's ranks once they have a checkpoint."""
    wait_for((out / "checkpoint.h5").exists)
    ranks = list(
        processes(
            lambda pid, name, _: name == "biotwave"
            and os.readlink(f"/proc/{pid}/cwd") == str(folder)
        )
    )
    send(ranks, signal.SIGSTOP)
    return ranks


def drain(cluster, job):
    wait_for(lambda: not cluster.queue(), 200, 0.2)
    return cluster.run("scontrol", "show", "job", job).stdout


def test_the_time_limit_brings_a_checkpoint_and_a_requeue(cluster, submit, tmp_path):
    """SLURM itself sends the warning, at its first look at the clock."""
    write_case(CASE, tmp_path)
    job = submit("run", "--ntasks=2", "--time=5", "--", "case.yaml", "--force")
    ranks = freeze(tmp_path, tmp_path / "case.out")
    assert len(ranks) == 2
    wait_for(lambda: "the time limit is near" in logs(tmp_path), pause=0.1)
    cluster.run("scontrol", "update", f"JobId={job}", "TimeLimit=60")
    wait_for(lambda: all(is_pending(pid, signal.SIGUSR1) for pid in ranks))
    send(ranks, signal.SIGCONT)
    state, log = drain(cluster, job), logs(tmp_path)
    assert (
        "JobState=COMPLETED" in state and "Restarts=1" in state and "Partition=waves" in state
    ), log
    stages = ["modules loaded", "stopped on request", "requeuing", "restarted from the", "done in"]
    assert sorted(stages, key=log.index) == stages
    result = read_result(tmp_path / "case.out")
    assert result.record["ranks"] == 2 and worst_misfit(result.traces, green(CASE)) < 1e-4


def is_pending(pid, number):
    with open(f"/proc/{pid}/status") as status:
        masks = [line.split()[1] for line in status if line.startswith(("SigPnd", "ShdPnd"))]
    return any(int(mask, 16) >> (number - 1) & 1 for mask in masks)


def test_an_array_requeues_only_the_shot_that_ran_late(cluster, submit, tmp_path):
    """Its ranks do not answer in time, so the last periodic checkpoint serves."""
    shots = [changed(CASE, sources__0__position=[x]) for x in (-0.0011, 0.0013)]
    case = changed(CASE, shots=[{"sources": shot["sources"]} for shot in shots])
    del case["sources"]
    write_case(case, tmp_path)
    job = submit(
        "shots", "--ntasks=1", "--array=0-1%1", "--", "case.yaml", "-o", "survey", warning=2
    )
    freeze(tmp_path, tmp_path / "survey/shot-0001")
    cluster.run("scancel", "--batch", "--signal=USR1", f"{job}_1")
    state, log = drain(cluster, job), logs(tmp_path)
    assert state.count("Restarts=1") == state.count("Restarts=0") == 1, log
    assert "the last checkpoint must do" in log
    for number, shot in enumerate(shots):
        result = read_result(tmp_path / f"survey/shot-{number:04}")
        assert worst_misfit(result.traces, green(shot)) < 1e-4
        assert result.record["restarted"] == (number == 1)


def test_a_cancelled_job_stays_stopped_and_a_bad_one_fails(cluster, submit, tmp_path):
    write_case(changed(CASE, record__duration=1.0, record__interval=0.01), tmp_path)
    job = submit("-p", "waves", "-n", 1, JOBS / "run.sbatch", "case.yaml", program="sbatch")
    wait_for((tmp_path / "case.out/checkpoint.h5").exists)
    cluster.run("scancel", job)
    assert "JobState=CANCELLED" in drain(cluster, job)
    assert "stopped on request" in logs(tmp_path) and "requeuing" not in logs(tmp_path)
    job = submit("run", "-n", 1, "--", "case.yaml", "--set", "solver.degree=2")
    assert "ExitCode=2:0" in drain(cluster, job) and "solver.degree is 2" in logs(tmp_path)


def test_the_large_run_coarsened(cluster, submit, tmp_path):
    settings = [
        "mesh.box.cells=[16,16,8]",
        "boundaries.default.thickness=1280",
        "solver.degree=1",
        "sources.0.wavelet.frequency=1",
        "record.interval=0.02",
        "record.duration=1.5",
        "solver.threads=2",
    ]
    words = [word for setting in settings for word in ("--set", setting)]
    job = submit("porous3d", "--ntasks=1", "--cpus-per-task=2", "--", *words)
    assert "JobState=COMPLETED" in drain(cluster, job), logs(tmp_path)
    result = read_result(tmp_path / "porous3d.out")
    assert abs(result.traces["pressure"]).max() > 0 and len(result.names) == 321


def read_table(folder):
    assert (folder / "scaling.png").read_bytes().startswith(b"\x89PNG")
    with open(folder / "scaling.csv") as file:
        return [
            (row["solver"], int(row["ranks"]), int(row["cells"]), float(row["efficiency"]))
            for row in csv.DictReader(file)
        ]


@pytest.mark.parametrize(
    "series, solver, cells", [("strong", "time", 216), ("weak", "red-black", 432)]
)
def test_a_scaling_series(submit, tmp_path, series, solver, cells):
    submit("--ranks", 1, 2, "--side", 6, "--solver", solver, program=JOBS / f"{series}-scaling")
    alone, pair = read_table(tmp_path / f"{series}-scaling.out")
    assert alone == (solver, 1, 216, 1) and pair[:3] == (solver, 2, cells) and pair[3] > 0


def test_scaling_without_slurm(tmp_path):
    words = [
        "--ranks",
        "1",
        "--side",
        "8",
        "--repeats",
        "1",
        "--series",
        "size",
        "-o",
        tmp_path / "s",
    ]
    subprocess.run([sys.executable, "-m", "benchmarks.scaling", *words], cwd=ROOT, check=True)
    assert [row[2] for row in read_table(tmp_path / "s")] == [27, 125, 512] * 2
