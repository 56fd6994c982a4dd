#!/usr/bin/env bash
#SBATCH --job-name=biotwave
#SBATCH --ntasks=64
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --open-mode=append
#
# One run, which takes as many time limits as it needs. The last words go to `biotwave run`:
#
#   jobs/submit run --ntasks=128 -- examples/sandstone3d.yaml -o big.out
#   sbatch --account=... --ntasks=128 jobs/run.sbatch examples/sandstone3d.yaml -o big.out
set -eo pipefail
# SLURM runs a copy of this script, but knows where it came from.
jobs=${BIOTWAVE_JOBS:-$(dirname "$(squeue -h -j "$SLURM_JOB_ID" -o %o | head -1)")}
# shellcheck source=jobs/site.sh
. "${BIOTWAVE_SITE:-$jobs/site.sh}"
load_modules

requeue() {
    if [ "${SLURM_RESTART_COUNT:-0}" -ge "$most_requeues" ]; then
        echo "job: requeued $most_requeues times already; submit it again to go on" >&2
        exit 75
    fi
    echo "job: $1; requeuing"
    # One task of an array has the whole array's id as its own.
    local task=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
    scontrol requeue "${task:-$SLURM_JOB_ID}" || echo "job: submit it again to go on" >&2
    exit 75
}

# --force starts afresh, but only the first time.
restart=--restart
for word; do
    [ "$word" != --force ] || [ "${SLURM_RESTART_COUNT:-0}" -gt 0 ] || restart=
done

# The scripts lie in the source, or in share/biotwave of an installation.
program=$jobs/../build/biotwave
[ -e "$jobs/../Makefile" ] || program=$jobs/../../../bin/biotwave

deadline=
trap 'deadline=$((SECONDS + warning_seconds * 4 / 5))' USR1
trap : TERM # when the job is cancelled, the ranks still write a checkpoint
srun ${SLURM_CPUS_PER_TASK:+"--cpus-per-task=$SLURM_CPUS_PER_TASK"} "${srun_options[@]}" \
    "${BIOTWAVE:-$program}" run ${restart:+"$restart"} "$@" &
step=$!

# A signal ends a wait early.
while [ -z "$deadline" ] && kill -0 $step 2>/dev/null; do
    wait $step || true
done
if [ -n "$deadline" ]; then
    echo "job: the time limit is near; asking for a checkpoint"
    kill -USR1 $step 2>/dev/null || true
    while kill -0 $step 2>/dev/null; do
        [ $SECONDS -lt "$deadline" ] || requeue "no time is left, so the last checkpoint must do"
        sleep 0.2 || true
    done
fi
status=0
wait $step || status=$?
# A step that the signal killed had not yet started.
if [ -n "$deadline" ] && { [ $status = 75 ] || [ $status = $((128 + $(kill -l USR1))) ]; }; then
    requeue "the run has stopped"
fi
exit $status
