"""Runs in the background, to be signalled or killed."""

import contextlib
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.launch import command_line, datasets, environment


def wait_for(condition, seconds=120, pause=0.001):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(pause)
    return found


def processes(chosen):
    """The living ones for which chosen(pid, name, session) holds."""
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            head, _, tail = path.read_text().rpartition(")")
            pid, fields = int(path.parent.name), tail.split()
            if fields[0] != "Z" and chosen(pid, head.partition("(")[2], int(fields[3])):
                yield pid


def send(pids, number):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, number)


class Running:
    """`biotwave run case.yaml` in a folder. Leaving its block kills whatever is left of it."""

    def __init__(self, folder, *words, ranks=1):
        self.out, self.scratch = folder / "case.out", tempfile.TemporaryDirectory()
        self.log = Path(self.scratch.name) / "log"
        env = environment(self.scratch.name)
        env["OMPI_MCA_btl_vader_backing_directory"] = self.scratch.name
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                command_line("run", "case.yaml", *words, ranks=ranks),
                cwd=folder,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.scratch.cleanup()

    def members(self, name=None):
        return list(
            processes(lambda _, own, session: session == self.process.pid and name in (None, own))
        )

    def kill(self):
        while members := self.members():
            send(members, signal.SIGKILL)
        self.process.wait()

    def until(self, condition):
        """Whether it came true before the run ended."""
        wait_for(lambda: condition() or self.process.poll() is not None)
        return self.process.poll() is None

    def has(self, pattern):
        with contextlib.suppress(OSError):
            return any(self.out.glob(pattern))

    def after_checkpoints(self, count):
        """Polling may miss some, so there may have been more."""
        seen = set()

        def enough():
            with contextlib.suppress(OSError):
                seen.add((self.out / "checkpoint.h5").stat().st_mtime_ns)
            return len(seen) >= count

        assert self.until(enough), self.log.read_text()

    def finish(self):
        return self.process.wait(120), self.log.read_text()


def stop_after(folder, checkpoints, *words, ranks=1, number=signal.SIGUSR1):
    """Signals one rank, and returns the log."""
    with Running(folder, "--set", "checkpoint.interval=0", *words, ranks=ranks) as run:
        run.after_checkpoints(checkpoints)
        send(run.members("biotwave")[-1:], number)
        status, log = run.finish()
    assert status == 75, log
    return log


def assert_same_results(folder, other, tolerance):
    """The same files, and every number in them but the ranks."""
    names = sorted(path.name for path in other.iterdir())
    assert sorted(path.name for path in folder.iterdir()) == names
    for name in (name for name in names if name.endswith(".h5")):
        found, expected = datasets(folder / name), datasets(other / name)
        assert found.keys() == expected.keys()
        for key, values in expected.items():
            if values.dtype.kind in "fc" and values.size:
                largest = max(
                    np.nanmax(np.abs(v))
                    for k, v in expected.items()
                    if k.split("/")[-1] == key.split("/")[-1]
                )
                assert found[key].shape == values.shape, key
                assert np.allclose(
                    found[key], values, 0, tolerance * largest, "properties" in key
                ), key
            elif key != "mesh/rank":
                assert np.array_equal(found[key], values), key
