#!/usr/bin/env bash
#SBATCH --job-name=biotwave-shots
#SBATCH --ntasks=16
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --open-mode=append
#
# A job array with one of the case's shots in each task. Shot 7 goes to survey.shot-0007.out, or
# with -o DIR to DIR/shot-0007.
#
#   jobs/submit shots --array=0-47%8 -- survey.yaml
set -eo pipefail
# SLURM runs a copy of this script, but knows where it came from.
jobs=${BIOTWAVE_JOBS:-$(dirname "$(squeue -h -j "$SLURM_JOB_ID" -o %o | head -1)")}
shot=${SLURM_ARRAY_TASK_ID:?give the shots to run, as with --array=0-47}

words=()
previous=
for word; do
    if [[ $previous =~ ^(-o|--output)$ || $word =~ ^(-o|--output)= ]]; then
        word+=$(printf /shot-%04d "$shot")
    fi
    words+=("$word")
    previous=$word
done
BIOTWAVE_JOBS=$jobs exec "$jobs/run.sbatch" --shot "$shot" "${words[@]}"
