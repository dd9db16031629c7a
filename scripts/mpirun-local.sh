#!/usr/bin/env bash
# Open MPI's mpirun for trying ranks on one machine: as many as you like, in shared memory, and
# without its notice about an exit code that is not 0.
#
# Usage: scripts/mpirun-local.sh -n RANKS dvecheck COMMAND ... --mpi
set -euo pipefail

options=(--quiet --oversubscribe --bind-to none)
options+=(--mca pml ob1 --mca btl 'self,vader' --mca oob_tcp_if_include lo)
# Containers seldom let one process read another's memory.
options+=(--mca btl_vader_single_copy_mechanism none)
# An idle rank sleeps by itself. To yield as well would cost a time slice at every poll.
options+=(--mca mpi_yield_when_idle 0)
# Otherwise a job with a violation lasts two seconds longer.
options+=(--mca odls_base_sigkill_timeout 0)
((EUID != 0)) || options+=(--allow-run-as-root)
exec mpirun "${options[@]}" "$@"
