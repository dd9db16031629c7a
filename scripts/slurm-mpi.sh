#!/usr/bin/env bash
# Submits one search that many machines share, as a Slurm job with one rank on each.
set -euo pipefail

usage() {
    cat <<'EOF'
Usage: scripts/slurm-mpi.sh NODES [SBATCH-OPTION...] -- explore|check|verify MODEL [FLAG...]

  scripts/slurm-mpi.sh 16 --partition=big --time=12:00:00 -- verify model.dve --max-time 11h

Each rank has a node, its CPUs and its memory to itself. The output goes to dvecheck-JOB.log. Give
a --max-time below Slurm's limit, so that a search that is too long still prints its counts.

Variables:
  DVECHECK        the program, built with `--features mpi`, at the same path on all nodes; by
                  default the one on PATH
  SLURM_MPI_TYPE  how srun starts MPI, such as pmix, if the cluster's default does not suit
EOF
    exit "$1"
}

[[ ${1:-} =~ ^(-h|--help)$ ]] && usage 0
[[ $# -ge 4 && $1 =~ ^[1-9][0-9]*$ ]] || usage 2 >&2
nodes=$1
shift
options=()
while [[ $# -gt 0 && $1 != -- ]]; do
    options+=("$1")
    shift
done
[[ ${2:-} =~ ^(explore|check|verify)$ ]] || usage 2 >&2
command=$2
shift 2

if ! dvecheck=$(command -v "${DVECHECK:-dvecheck}"); then
    echo "error: cannot find ${DVECHECK:-dvecheck}: install it, or set DVECHECK to its path" >&2
    exit 2
fi

# Slurm gives a script its arguments as a list, so no shell reads them a second time. Without
# --kill-on-bad-exit, the other ranks might wait for one that has died.
exec sbatch --job-name=dvecheck --nodes="$nodes" --ntasks-per-node=1 --exclusive --mem=0 \
    --output='%x-%j.log' "${options[@]}" /dev/stdin "$dvecheck" "$command" "$@" --mpi <<'JOB'
#!/bin/sh
exec srun --kill-on-bad-exit=1 --cpu-bind=none "$@"
JOB
