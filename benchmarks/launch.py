"""Runs the biotwave command on a case held in a dictionary, and reads what it wrote."""

import json
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import yaml

Case = dict[str, Any]
Traces = dict[str, np.ndarray]
ROOT = Path(__file__).resolve().parent.parent
LAB = ROOT / "benchmarks/lab3d.yaml"
FIELDS = ("displacement", "velocity", "pressure")


@dataclass
class Result:
    folder: Path
    log: str
    time: np.ndarray
    names: list[str]
    shots: list[Traces]  # [receiver, component, sample]
    spectra: list[Traces]  # by shot; [receiver, component, frequency]
    record: dict[str, Any]

    @property
    def traces(self) -> Traces:
        return self.shots[0]


def lab(**solver: Any) -> Case:
    """With the nonconforming element, unless the keys name a degree."""
    element = {} if "degree" in solver else {"element": "nonconforming"}
    return {**yaml.safe_load(LAB.read_text()), "solver": {**element, **solver}}


def program_path() -> Path:
    return Path(os.environ.get("BIOTWAVE", ROOT / "build/biotwave"))


def command_line(*words: object, ranks: int = 1, program: object = None) -> list[str]:
    launcher = [ROOT / "scripts/mpirun-here", "-n", ranks] if ranks > 1 else []
    return [str(word) for word in (*launcher, program or program_path(), *words)]


def environment(scratch: object) -> dict[str, str]:
    """On one node Open MPI need not look for a network, which takes most of a short run's time.
    Each isolated run needs a scratch folder of its own."""
    return {
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_btl": "self,vader",
        "OMPI_MCA_ess_singleton_isolated": "1",
        "OMPI_MCA_odls_base_sigkill_timeout": "0",
        **os.environ,
        "TMPDIR": str(scratch),
    }


def launch(
    *words: object, ranks: int = 1, program: object = None, **options: Any
) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as scratch:
        return subprocess.run(
            command_line(*words, ranks=ranks, program=program),
            env=environment(scratch),
            text=True,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
            **options,
        )


def write_case(case: Case, folder: Path) -> Path:
    path = folder / "case.yaml"
    folder.mkdir(parents=True, exist_ok=True)
    plain = json.loads(
        json.dumps(case, default=lambda x: x.tolist() if hasattr(x, "tolist") else str(x))
    )
    path.write_text(yaml.safe_dump(plain, sort_keys=False, default_flow_style=None))
    return path


def by_shot(group: Any) -> list[Traces]:
    fields = [field for field in FIELDS if field in group]
    return [dict(zip(fields, shot)) for shot in zip(*(group[field][:] for field in fields))]


def read_result(folder: Path, log: str = "") -> Result:
    with h5py.File(folder / "traces.h5") as file:
        return Result(
            folder,
            log,
            file["time"][:],
            list(file["receivers/name"].asstr()[:]),
            by_shot(file),
            by_shot(file.get("spectra", {})),
            json.loads((folder / "run.json").read_text()),
        )


def datasets(path: Path) -> dict[str, np.ndarray]:
    """Every dataset of an HDF5 file, by its path."""
    found: dict[str, np.ndarray] = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, item: found.update({name: item[()]} if hasattr(item, "shape") else {})
        )
    return found


def read_case(folder: Path) -> Case:
    """As it was run, in SI units. PyYAML takes 5e-05 for text, and 5.0e-05 for a number."""
    text = (folder / "case.yaml").read_text()
    return dict(yaml.safe_load(re.sub(r"(?<![\w.])(\d+)(e[-+]\d)", r"\1.0\2", text)))


def solve(case: Case, folder: Path, ranks: int = 1, **options: Any) -> Result:
    done = launch(
        "run", write_case(case, folder), "-o", folder / "out", "--force", ranks=ranks, **options
    )
    if done.returncode:
        raise RuntimeError(f"exit {done.returncode}: {done.stderr}")
    return read_result(folder / "out", done.stdout + done.stderr)


def misfit(found: np.ndarray, exact: np.ndarray) -> float:
    """The relative L2 error over components and time at the worst receiver. Nothing is fitted."""
    if found.shape != exact.shape:
        raise ValueError(f"shapes {found.shape} and {exact.shape} differ")
    return float(np.max([np.linalg.norm(a - b) / np.linalg.norm(b) for a, b in zip(found, exact)]))


def worst_misfit(found: Traces, exact: Traces) -> float:
    return float(np.max([misfit(found[field], exact[field]) for field in found]))


def machine_rates(ranks: int) -> tuple[float, float]:
    """The operations and the bytes of memory that so many ranks get through in a second."""
    done = launch(ranks=ranks, program=program_path().with_name("kernel-bench"))
    done.check_returncode()
    flops, bandwidth = re.findall(r"([\d.]+) G", done.stdout)
    return 1e9 * float(flops), 1e9 * float(bandwidth)
