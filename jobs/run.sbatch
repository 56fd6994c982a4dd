#!/usr/bin/env bash
#SBATCH --job-name=biotwave
#SBATCH --ntasks=64
#SBATCH --time=01:00:00
#
# One run under SLURM. Submit it from the top of the checkout; what follows the script's name goes
# to `biotwave run`:
#
#   sbatch --account=... --ntasks=128 jobs/run.sbatch examples/sandstone3d.yaml -o big.out
#
# Where srun needs --mpi=pmix, export SLURM_MPI_TYPE=pmix first.
set -euo pipefail
exec srun "${BIOTWAVE:-build/biotwave}" run "$@"
