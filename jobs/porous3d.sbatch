#!/usr/bin/env bash
#SBATCH --job-name=biotwave-porous3d
#SBATCH --ntasks=2048
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --open-mode=append
#
# The large 3D run of porous3d.yaml. Any more words go to `biotwave run`:
#
#   jobs/submit porous3d --ntasks=4096 -- -o /scratch/porous3d.out
set -eo pipefail
# SLURM runs a copy of this script, but knows where it came from.
jobs=${BIOTWAVE_JOBS:-$(dirname "$(squeue -h -j "$SLURM_JOB_ID" -o %o | head -1)")}
BIOTWAVE_JOBS=$jobs exec "$jobs/run.sbatch" "$jobs/porous3d.yaml" "$@"
