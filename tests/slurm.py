"""A one-node SLURM on 127.0.0.1, with its key, settings and state in one temporary folder."""

import contextlib
import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from benchmarks.launch import program_path
from running import wait_for

SETTINGS = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
TmpFS={folder}
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,bf_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=10
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=other Nodes=node Default=YES State=DOWN
PartitionName=waves Nodes=node State=UP
"""
SITE = """
. {jobs}/site.sh
partition=waves
srun_options=(--mpi=pmix)
warning_seconds={warning}
load_modules() {{ echo "modules loaded"; }}
"""


class Unavailable(Exception):
    pass


def free_ports(count):
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket()) for _ in range(count)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in sockets]


class Cluster:
    def __init__(self, folder):
        self.folder, self.daemons = folder, []
        self.env = {
            **{
                key: value
                for key, value in os.environ.items()
                if not key.startswith(("SLURM", "SBATCH"))
            },
            "PATH": os.environ["PATH"] + ":/usr/sbin",
            "SLURM_CONF": str(folder / "slurm.conf"),
            "BIOTWAVE": str(program_path()),
            "OMPI_MCA_pml": "ob1",
            "OMPI_MCA_btl": "self,vader",
        }

    def run(self, *words, **options):
        options = {"env": self.env, "timeout": 300, **options}
        return subprocess.run(list(map(str, words)), text=True, capture_output=True, **options)

    def daemon(self, *words):
        with open(self.folder / f"{words[0]}.log", "w") as log:
            self.daemons.append(
                subprocess.Popen(words, env=self.env, cwd=self.folder, stdout=log, stderr=log)
            )

    def await_daemons(self, ready):
        wait_for(lambda: ready() or any(d.poll() is not None for d in self.daemons), 60, 0.1)
        for each in self.daemons:
            if each.poll() is not None:
                raise Unavailable((self.folder / f"{each.args[0]}.log").read_text()[-500:])

    def start(self):
        for name in "munged", "slurmctld", "slurmd", "sbatch":
            if not shutil.which(name, path=self.env["PATH"]):
                raise Unavailable(f"{name} is not installed; run scripts/setup slurm")
        folder, host = self.folder, socket.gethostname().split(".")[0]
        (folder / "key").write_bytes(os.urandom(128))
        (folder / "key").chmod(0o600)
        (folder / "slurm.conf").write_text(
            SETTINGS.format(folder=folder, host=host, user=getpass.getuser(), ports=free_ports(2))
        )
        files = {
            "key-file": "key",
            "socket": "munge.socket",
            "pid-file": "munge.pid",
            "seed-file": "seed",
        }
        self.daemon(
            "munged", "--foreground", "--force", *(f"--{k}={folder / v}" for k, v in files.items())
        )
        self.await_daemons((folder / "munge.socket").exists)
        for name in "state", "spool":
            (folder / name).mkdir()
        self.daemon("slurmctld", "-D")
        self.daemon("slurmd", "-D", "-N", "node")
        self.await_daemons(lambda: "idle" in self.run("sinfo", "-h", "-o", "%t").stdout)

    def queue(self):
        return self.run("squeue", "-h").stdout

    def stop(self):
        if len(self.daemons) == 3 and all(each.poll() is None for each in self.daemons):
            self.run("scancel", "--me")
            with contextlib.suppress(AssertionError):
                wait_for(lambda: not self.queue(), 20, 0.2)
        for each in reversed(self.daemons):
            each.terminate()
            each.wait(60)


@contextlib.contextmanager
def cluster():
    """A socket's path must be short, so the folder is not one of pytest's."""
    with tempfile.TemporaryDirectory(prefix="slurm") as folder:
        own = Cluster(Path(folder))
        try:
            own.start()
            yield own
        finally:
            own.stop()
