#!/usr/bin/env bash
# Lends nodes to a running fissure cluster, and gives each back once it has had no work for a while.
#
#   export FISSURE_SERVER=nats://head-node:4222 FISSURE_TOKEN_FILE=~/.fissure-token
#   sbatch --array=1-20 --cpus-per-task=32 deploy/slurm/workers.sbatch
#
# Each element of the array is one worker, so they start as nodes come free. Further arguments go to
# fissure worker. FISSURE_BINARY names the program if it is not on the PATH.
#
#SBATCH --job-name=fissure-worker
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem-per-cpu=512M
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --signal=B:TERM@60
set -euo pipefail

if [ -z "${FISSURE_SERVER:-}${FISSURE_CONFIG:-}" ]; then
	echo "set FISSURE_SERVER to the broker's URL before sbatch, as in nats://head-node:4222" >&2
	exit 2
fi
export FISSURE_IDLE=${FISSURE_IDLE:-5m}

# With exec, the signal ahead of the time limit reaches the worker, which hands its tasks back.
exec "${FISSURE_BINARY:-fissure}" worker --slots "${SLURM_CPUS_PER_TASK:-1}" \
	--name "${SLURMD_NODENAME:-$HOSTNAME}/${SLURM_JOB_ID:-0}" "$@"
