#!/bin/sh
# Plays DiVinE and LTSmin in the tests. A search is answered by the first line of the file $SCRIPT,
# `RECORDING EXIT-CODE`, which is then used up unless it is the last. The recording `hang` starts a
# grandchild, notes both process ids and never ends; `hang BYTES` also holds that much memory.
# Every call is noted in $SCRIPT.calls.
echo "$*" >>"$SCRIPT.calls"
case $1 in
--version) echo "DiVinE version 2.5.2+0000" && exit ;;
compile) : >model.dve.so && : >model.dve2C && exit ;;
esac

read -r recording code <"$SCRIPT"
[ "$(wc -l <"$SCRIPT")" -gt 1 ] && sed -i 1d "$SCRIPT"
if [ "$recording" = hang ]; then
    set -- "$(head -c "${code:-0}" /dev/zero | tr '\0' x)"
    sleep 600 &
    echo "$$ $!" >"$SCRIPT.new" && mv "$SCRIPT.new" "$SCRIPT.pids"
    wait
fi
folder=$(dirname "$(readlink -f "$0")")
[ -e "$folder/$recording.out" ] && cat "$folder/$recording.out"
cat "$folder/$recording.err" >&2
exit "$code"
