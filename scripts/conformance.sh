#!/usr/bin/env bash
# Checks a dvecheck program against the known counts and verdicts of a conformance folder.
set -uo pipefail

usage() {
  cat <<'EOF'
Usage: DVECHECK_CONFORMANCE=FOLDER scripts/conformance.sh [OPTION]... PROGRAM

FOLDER holds probes/ and beem/, each with its DVE files and an expected.csv
(file,states,transitions,deadlocks,verdict,source), and beem/goals.csv (file,goal,reachable).
An empty cell is unknown. Probes run in native code and in the interpreter, and each property
process with owcty, map, ndfs and auto.

Three more tables are used if they are there. probes3/expected.csv
(file,parameters,states,transitions,deadlocks) names probes in DiVinE 3's dialect.
beem/sources/instances.csv (instance,source,parameters,states) names .mdve files beside it; a row
that is too large to explore must still be read. beem/ltl/expected.csv
(model,properties,property,verdict) names models in beem/ and .ltl files beside it.

A row's size is its number of states, or else its base model's. Probes count as size 0, and a row
of unknown size runs only with --max-states all.

  --min-states N   leave out smaller rows (default 0)
  --max-states N   leave out larger rows; N may be "all" (default 1000000)
  --only PATTERN   only the files whose names match a shell pattern, such as 'brp.*'
  --interpret      run the BEEM rows in the interpreter too
  --algorithm symbolic
                   run everything once, with decision diagrams alone
  --por            run everything with --por, and compare only the verdicts and the deadlocks
  --store S        the store of every run: localized, partitioned, shared or compact, which leaves
                   out map and ndfs (default: the program's for each algorithm)
  --cores N        the number of workers (default: the program's)
  --ranks N        run everything with --mpi on N ranks of this machine, each with --cores workers,
                   which leaves out map and ndfs; the program must be built with --features mpi
  --timeout S      fail a run after this many seconds (default 600)
  --verbose        print the checks that pass too

Examples:
  scripts/conformance.sh target/release/dvecheck
  scripts/conformance.sh --store localized target/release/dvecheck
  scripts/conformance.sh --algorithm symbolic --max-states 5000 target/release/dvecheck
  scripts/conformance.sh --ranks 3 --cores 2 target/release/dvecheck
  scripts/conformance.sh --min-states 1000001 --max-states all target/release/dvecheck
EOF
}

refuse() {
  echo "conformance: $1" >&2
  exit 2
}

readonly UNBOUNDED=999999999999999999

folder=${DVECHECK_CONFORMANCE:-}
program='' only='*' min_states=0 max_states=1000000 seconds=600 verbose=false store='' por=false
probe_engines=(native interpreter) beem_engines=(native) symbolic=false
algorithms=(owcty map ndfs auto) common_flags=(--json) launcher=()
passed=0 failed=0
declare -A states_of

parse_arguments() {
  while (($#)); do
    case $1 in
      --min-states | --max-states | --cores | --ranks | --timeout)
        local value=${2:-}
        [[ $1 == --max-states && $value == all ]] && value=$UNBOUNDED
        [[ $value =~ ^(0|[1-9][0-9]{0,17})$ ]] || refuse "$1 needs a whole number, not '$value'"
        case $1 in
          --min-states) min_states=$value ;;
          --max-states) max_states=$value ;;
          --cores) common_flags+=(--cores "$value") ;;
          --ranks) launcher=("$(dirname "$0")/mpirun-local.sh" -n "$value") ;;
          --timeout) seconds=$value ;;
        esac
        shift
        ;;
      --only)
        (($# > 1)) || refuse "--only needs a pattern"
        only=$2
        shift
        ;;
      --store)
        store=${2:-}
        [[ $store =~ ^(localized|partitioned|shared|compact)$ ]] ||
          refuse "--store needs localized, partitioned, shared or compact, not '$store'"
        shift
        ;;
      --algorithm)
        [[ ${2:-} == symbolic ]] || refuse "--algorithm needs symbolic, not '${2:-}'"
        symbolic=true
        shift
        ;;
      --interpret) beem_engines=(native interpreter) ;;
      --por) por=true common_flags+=(--por) ;;
      --verbose) verbose=true ;;
      -h | --help) usage && exit ;;
      -*) refuse "unknown option $1; see --help" ;;
      *)
        [[ -z $program ]] || refuse "name one program, not both $program and $1"
        program=$1
        ;;
    esac
    shift
  done
  [[ -n $store ]] && common_flags+=(--store "$store")
  ((${#launcher[@]})) && common_flags+=(--mpi)
  [[ $store == compact || ${#launcher[@]} != 0 ]] && algorithms=(owcty auto)
  # A property process is never reduced, so one algorithm will do.
  $por && algorithms=(auto)
  $symbolic && probe_engines=(symbolic) beem_engines=(symbolic) algorithms=(symbolic)
  [[ -n $program ]] || refuse "name the program to test; see --help"
  command -v "$program" >/dev/null || refuse "cannot run $program"
  [[ -n $folder ]] || refuse "set DVECHECK_CONFORMANCE to the folder that holds probes/ and beem/"
  local table
  for table in probes/expected.csv beem/expected.csv beem/goals.csv; do
    [[ -r $folder/$table ]] || refuse "cannot read $folder/$table"
  done
}

# rows TABLE: its rows, without the header, carriage returns and empty lines.
rows() {
  tr -d '\r' <"$folder/$1" | tail -n +2 | grep .
}

# is_chosen FILE SIZE
is_chosen() {
  # shellcheck disable=SC2053 # The pattern is meant to match.
  [[ $1 == $only ]] && ((min_states <= $2 && $2 <= max_states))
}

# is_chosen_beem FILE: `brp.1.prop2.dve` without a count goes by `brp.1.dve`.
is_chosen_beem() {
  is_chosen "$1" "${states_of[$1]:-${states_of[${1%.prop*}.dve]:-$UNBOUNDED}}"
}

# field JSON KEY: the number or word under a key of the outermost object.
field() {
  local json=$1 list='\[[^][]*\]' entry="\"$2\": *\"?([[:alnum:]]+)"
  # The objects in its lists have keys of the same names.
  while [[ $json =~ $list ]]; do json=${json/"${BASH_REMATCH[0]}"/}; done
  [[ $json =~ $entry ]] && echo "${BASH_REMATCH[1]}"
}

# expect ENGINE 'KEY=VALUE...' ARGUMENT...: runs the program, and counts one check.
# The key `exit` stands for the exit code, and a key with an empty value is not compared.
expect() {
  local engine=$1 expectations expectation json code actual problems=''
  read -ra expectations <<<"$2"
  shift 2
  local command=("${launcher[@]}" "$program" "$@" "${common_flags[@]}")
  [[ $engine == interpreter ]] && command+=(--interpret)
  [[ $engine == symbolic && " $* " != *' --algorithm '* ]] && command+=(--algorithm symbolic)
  json=$(timeout --foreground --kill-after 5 "$seconds" "${command[@]}" 2>"$errors" </dev/null)
  code=$?

  for expectation in "${expectations[@]}"; do
    local key=${expectation%%=*} wanted=${expectation#*=}
    $por && [[ $key == states || $key == transitions ]] && continue
    if [[ $key == exit ]]; then actual=$code; else actual=$(field "$json" "$key"); fi
    if [[ -n $wanted && $actual != "$wanted" ]]; then
      problems+="  $key: expected $wanted, got ${actual:-nothing}"$'\n'
    fi
  done
  ((code == 124)) && problems="  no answer within $seconds s"$'\n'

  if [[ -z $problems ]]; then
    passed=$((passed + 1))
    if $verbose; then echo "ok ${command[*]@Q}"; fi
  else
    failed=$((failed + 1))
    printf 'FAILED %s\n%s' "${command[*]@Q}" "$problems"
    head -n 12 "$errors" | sed 's/^/  | /'
  fi
}

# expect_verdict ENGINE VERDICT ARGUMENT...
expect_verdict() {
  local code=1
  [[ $2 == holds ]] && code=0
  expect "$1" "exit=$code verdict=$2" check "${@:3}"
}

# check_row ENGINE PATH STATES TRANSITIONS DEADLOCKS VERDICT
check_row() {
  local engine=$1 path=$2 verdict=$6 algorithm
  if [[ -n $3$4$5 ]]; then
    expect "$engine" "exit=0 states=$3 transitions=$4 deadlocks=$5" explore "$path"
  fi
  [[ -n $verdict ]] || return 0
  for algorithm in "${algorithms[@]}"; do
    expect_verdict "$engine" "$verdict" "$path" --algorithm "$algorithm"
  done
}

check_probes() {
  local file states transitions deadlocks verdict engine
  while IFS=, read -r file states transitions deadlocks verdict _; do
    is_chosen "$file" 0 || continue
    for engine in "${probe_engines[@]}"; do
      check_row "$engine" "$folder/probes/$file" "$states" "$transitions" "$deadlocks" "$verdict"
    done
  done < <(rows probes/expected.csv)
}

check_probes3() {
  [[ -e $folder/probes3/expected.csv ]] || return 0
  local file settings states transitions deadlocks pairs engine
  while IFS=, read -r file settings states transitions deadlocks _; do
    is_chosen "$file" 0 || continue
    read -ra pairs <<<"$settings"
    for engine in "${probe_engines[@]}"; do
      expect "$engine" "exit=0 states=$states transitions=$transitions deadlocks=$deadlocks" \
        explore "$folder/probes3/$file" "${pairs[@]/#/-D}"
    done
  done < <(rows probes3/expected.csv)
}

check_beem() {
  local file states transitions deadlocks verdict goal reachable engine
  while IFS=, read -r file states _; do
    states_of[$file]=$states
  done < <(rows beem/expected.csv)

  for engine in "${beem_engines[@]}"; do
    while IFS=, read -r file states transitions deadlocks verdict _; do
      is_chosen_beem "$file" || continue
      check_row "$engine" "$folder/beem/$file" "$states" "$transitions" "$deadlocks" "$verdict"
    done < <(rows beem/expected.csv)

    while IFS=, read -r file goal reachable; do
      is_chosen_beem "$file" || continue
      if [[ $reachable == true ]]; then verdict=holds; else verdict=violated; fi
      expect_verdict "$engine" "$verdict" "$folder/beem/$file" "E<> ($goal)"
    done < <(rows beem/goals.csv)
  done
}

check_sources() {
  [[ -e $folder/beem/sources/instances.csv ]] || return 0
  local file settings states pairs pair arguments engine
  while IFS=, read -r _ file settings states _; do
    arguments=("$folder/beem/sources/$file")
    read -ra pairs <<<"$settings"
    for pair in "${pairs[@]}"; do
      # Some are for BEEM's goals only, and the program refuses what the model never uses.
      grep -qwF -- "${pair%%=*}" "${arguments[0]}" && arguments+=(-D "$pair")
    done
    if [[ -n $states ]] && is_chosen "$file" "$states"; then
      for engine in "${beem_engines[@]}"; do
        expect "$engine" "exit=0 states=$states" explore "${arguments[@]}"
      done
    elif ! $symbolic && is_chosen "$file" 0; then
      # The initial state settles this.
      expect_verdict interpreter holds "${arguments[@]}" 'E<> true'
    fi
  done < <(rows beem/sources/instances.csv)
}

check_ltl() {
  [[ -e $folder/beem/ltl/expected.csv ]] || return 0
  local file properties number verdict engine
  while IFS=, read -r file properties number verdict _; do
    is_chosen_beem "$file" || continue
    for engine in "${beem_engines[@]}"; do
      expect_verdict "$engine" "$verdict" "$folder/beem/$file" \
        --properties "$folder/beem/ltl/$properties" --property "$number"
    done
  done < <(rows beem/ltl/expected.csv)
}

parse_arguments "$@"
errors=$(mktemp) || refuse "cannot make a temporary file"
trap 'rm -f "$errors"' EXIT
trap 'exit 130' INT

check_probes
check_probes3
check_beem
check_sources
check_ltl
echo "conformance: $passed passed, $failed failed"
((failed == 0 && passed > 0))
