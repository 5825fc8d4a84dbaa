#!/bin/sh
# A job array of workers. Options on the command line override those below:
#
#     sbatch --array=1-200 --time=12:00:00 workers.sbatch psibound-access/worker.toml [WORKER OPTION]...
#
#SBATCH --job-name=psibound
#SBATCH --array=1-16
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem=9G
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=psibound-%A-%a.log
set -eu

access=${1:?give the path of worker.toml, on a file system that the nodes share}
shift

# The worker reads its cores, its memory and this from the environment. Slurm sets it from 23.02 on.
if [ -z "${SLURM_JOB_END_TIME:-}" ]; then
    end=$(squeue --noheader --format=%e --jobs="${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID") || end=
    if [ -n "$end" ] && SLURM_JOB_END_TIME=$(date --date="$end" +%s 2>/dev/null); then
        export SLURM_JOB_END_TIME
    fi
fi

# Gives the allocation back when there is nothing to do.
export PSIBOUND_IDLE_TIMEOUT="${PSIBOUND_IDLE_TIMEOUT:-10m}"

# With exec, the SIGTERM of a pre-emption reaches the worker, which hands back its task.
exec psibound worker --access "$access" "$@"
