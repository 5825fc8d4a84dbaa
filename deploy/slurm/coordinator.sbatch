#!/bin/sh
# A coordinator, for sites that allow no long-lived process outside Slurm:
#
#     PSIBOUND_DB=postgres://psibound@db/psibound sbatch coordinator.sbatch [COORDINATOR OPTION]...
#
# Submit it several times: `singleton` starts each when the one before has ended. Each writes its
# node's name into the access files, where running workers find it.
#
#SBATCH --job-name=psibound-coordinator
#SBATCH --dependency=singleton
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
#SBATCH --time=2-00:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=psibound-coordinator.log
set -eu

: "${PSIBOUND_DB:?name a Postgres database, since SQLite does not work on a network file system}"
export PSIBOUND_LISTEN="${PSIBOUND_LISTEN:-0.0.0.0:7919}"
exec psibound coordinator "$@"
