#!/usr/bin/env bash
# Runs an experiment as a Slurm job array, one shard a task, and then merges the shards.
#
# Usage: scripts/slurm-array.sh SHARDS DIR [SBATCH-OPTION...] -- sweep|compare [FLAG...]
#
#   scripts/slurm-array.sh 19 run --partition=big --time=12:00:00 -- sweep --scale paper
#
# DIR, on a file system that all nodes share, receives results/, report/ and logs/. Each task has
# a node and its memory to itself. Submit the same line again to finish tasks that were cut short.
#
# Variables:
#   DVECHECK  the program, at a path that all nodes share; by default the one on PATH
set -euo pipefail

usage() {
    sed -n '2,/^set /s/^# \{0,1\}//p' "$0"
    exit "$1"
}

[[ ${1:-} == -h || ${1:-} == --help ]] && usage 0
[[ $# -ge 4 && $1 =~ ^[1-9][0-9]*$ ]] || usage 2 >&2
shards=$1
out=$2
shift 2
options=()
while [[ $# -gt 0 && $1 != -- ]]; do
    options+=("$1")
    shift
done
[[ ${2:-} == sweep || ${2:-} == compare ]] || usage 2 >&2
shift

if ! dvecheck=$(command -v "${DVECHECK:-dvecheck}"); then
    echo "error: cannot find ${DVECHECK:-dvecheck}: install it, or set DVECHECK to its path" >&2
    exit 2
fi
mkdir -p "$out/logs"

# Slurm gives a script its arguments as a list, so no shell reads them a second time.
array=$(
    sbatch --parsable --job-name="dvecheck-$1" --array="1-$shards" --nodes=1 --exclusive --mem=0 \
        --output="$out/logs/%x-%A-%a.log" "${options[@]}" /dev/stdin "$dvecheck" "$@" --out "$out" \
        <<TASK
#!/bin/sh
exec "\$@" --resume --shard "\$SLURM_ARRAY_TASK_ID/$shards"
TASK
)
array=${array%%;*}

# `afterany`, since the rows of a task that failed or ran out of time are worth reporting too.
merge=$(
    sbatch --parsable --job-name=dvecheck-report --dependency="afterany:$array" \
        --output="$out/logs/%x-%j.log" "${options[@]}" /dev/stdin "$dvecheck" report --out "$out" \
        <<'MERGE'
#!/bin/sh
exec "$@"
MERGE
)

echo "Job array $array measures $shards shards. Job ${merge%%;*} then writes $out/report."
