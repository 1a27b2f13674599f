#!/bin/bash
# Spreads one run over a Slurm job array. All tasks write to the folder of --run, which must be on a
# file system that they share:
#
#     sbatch --array=1-8 slurm_array.sbatch compare prices.csv --pairs --run /shared/study
#     sklar summary /shared/study
#
# The array may be any range, such as 0-7 or 1-15:2. Its tasks, in order, are the shards 1 to N.
#
# A task that is preempted, requeued or submitted again goes on from its last save. One that nears
# its time limit saves and requeues itself. To repeat only some shards, give their numbers, from 1,
# and the original count:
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

refuse() {
    echo "slurm_array.sbatch: $*" >&2
    exit 2
}

[ -n "${SLURM_ARRAY_TASK_ID:-}" ] || refuse "this is not a job array. Submit it with --array=1-N"
task=$SLURM_ARRAY_TASK_ID first=$SLURM_ARRAY_TASK_MIN last=$SLURM_ARRAY_TASK_MAX
count=$SLURM_ARRAY_TASK_COUNT step=${SLURM_ARRAY_TASK_STEP:-1}

if [ -n "${SKLAR_SHARDS:-}" ]; then
    [[ $SKLAR_SHARDS =~ ^[1-9][0-9]*$ ]] || refuse "SKLAR_SHARDS is '$SKLAR_SHARDS'. Give the number of shards"
    ((first >= 1 && last <= SKLAR_SHARDS)) ||
        refuse "with SKLAR_SHARDS=$SKLAR_SHARDS, --array names shards from 1 to $SKLAR_SHARDS, but it runs from $first to $last"
    shard=$task/$SKLAR_SHARDS
elif ((count <= 2)); then
    shard=$((task == first ? 1 : 2))/$count
elif ((last - first == (count - 1) * step && (task - first) % step == 0)); then
    shard=$(((task - first) / step + 1))/$count
else
    # Slurm does not tell a task the others' numbers, so in a list with gaps it cannot know its place.
    refuse "the $count tasks from $first to $last are not a range. Submit with --array=1-$count, or set SKLAR_SHARDS to repeat some shards"
fi
echo "task $task is shard $shard" >&2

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
