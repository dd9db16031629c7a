#!/usr/bin/env bash
# Reproduces the experiments of Saad, Dal Zilio and Berthomieu: the speedups, the phases and the
# stores with `sweep`, then the table against DiVinE with `compare`, into one report.
#
# Usage: scripts/reproduce-paper.sh [DIR [FLAG...]]
#
# DIR receives results/ and report/; by default it is the current folder. Each FLAG goes to both
# commands, as in `--repeat 3 --max-time 2h`. Run the script again to go on after an interruption.
#
# Variables:
#   SCALE     paper (the default) or quick
#   CORES     the core counts of the sweep; by default from 1 to the CPUs of this machine
#   DIVINE    DiVinE 2.5.2's `divine`; by default the one on PATH
#   LTSMIN    LTSmin's `dve2lts-mc`; by default the one on PATH
#   DVECHECK  the program; by default it is built from this checkout
set -euo pipefail

if [[ ${1:-} == -* ]]; then
    sed -n '2,/^set /s/^# \{0,1\}//p' "$0"
    [[ $1 == -h || $1 == --help ]] && exit 0
    exit 2
fi

if [[ -n ${DVECHECK:-} ]]; then
    dvecheck=("$DVECHECK")
else
    dvecheck=(cargo run --release --manifest-path "$(dirname "$0")/../Cargo.toml" --)
fi
common=(--scale "${SCALE:-paper}" --out "${1:-.}" --resume "${@:2}")

"${dvecheck[@]}" sweep "${common[@]}" ${CORES:+--cores "$CORES"}
"${dvecheck[@]}" compare "${common[@]}" ${DIVINE:+--divine "$DIVINE"} ${LTSMIN:+--ltsmin "$LTSMIN"}
