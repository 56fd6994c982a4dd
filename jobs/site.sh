#!/usr/bin/env bash
# All that differs from one cluster to the next. Edit it, or name a copy in BIOTWAVE_SITE.
# shellcheck disable=SC2034

# What is left empty takes SLURM's default.
account=
partition=
qos=
ranks_per_node=
threads_per_rank=
sbatch_options=() # any more, such as (--constraint=epyc --mail-type=FAIL)
srun_options=()   # such as (--mpi=pmix), which Debian's Open MPI needs

# A job is told to stop this long before its time limit. It must cover a checkpoint, and one
# frequency in the frequency domain.
warning_seconds=180
most_requeues=50

# Runs at the start of every job.
load_modules() {
    : # module load gcc openmpi hdf5 petsc
}
