#!/bin/bash
# Spreads one run over a Slurm job array. All tasks write to the folder of --run, which must be on a
# file system that they share:
#
#     sbatch --array=1-8 slurm_array.sbatch compare prices.csv --pairs --run /shared/study
#     sklar summary /shared/study
#
# A task that is preempted, requeued or submitted again goes on from its last save. One that nears
# its time limit saves and requeues itself. To repeat only some tasks, give the original count:
#
#     SKLAR_SHARDS=8 sbatch --array=3,7 slurm_array.sbatch compare ...
#
# SKLAR names the program, if it is not on the PATH.
#SBATCH --job-name=sklar
#SBATCH --requeue
#SBATCH --signal=B:USR1@60
#SBATCH --open-mode=append
#SBATCH --output=sklar-%A_%a.log
set -u

shard="${SLURM_ARRAY_TASK_ID:?submit with --array=1-N}/${SKLAR_SHARDS:-$SLURM_ARRAY_TASK_COUNT}"
"${SKLAR:-sklar}" "$@" --shard "$shard" --threads "${SLURM_CPUS_PER_TASK:-1}" &
worker=$!

out_of_time=false
trap 'kill -TERM "$worker" 2>/dev/null' TERM
trap 'out_of_time=true; kill -TERM "$worker" 2>/dev/null' USR1

# A signal ends `wait` early, while the worker is still saving.
wait "$worker"
status=$?
while kill -0 "$worker" 2>/dev/null; do
    wait "$worker"
    status=$?
done

if $out_of_time && [ "$status" -ne 0 ]; then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
fi
exit "$status"
