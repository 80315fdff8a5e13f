#!/bin/sh
# Runs the energy benchmark of docs/results.md on a folder with one trace file for each VM.
# Usage: examples/benchmark.sh TRACE_DIR OUT_DIR [more options of 'lowtide replay']
set -eu
if [ $# -lt 2 ] || [ ! -d "$1" ]; then
  echo "usage: $0 TRACE_DIR OUT_DIR [options]" >&2
  exit 2
fi
trace=$1
out=$2
shift 2
mkdir -p "$out"

# HP ProLiant ML110 G4 and G5 in turn, with their SPECpower_ssj2008 curves.
awk 'BEGIN {
  print "server,cpu_mhz,memory_mib,watts,sleep_watts,wake_s"
  for (i = 0; i < 800; i++)
    printf "s%03d,%s,0,0\n", i, i % 2 ? "5320,,93.7 97 101 105 110 116 121 125 129 133 135" \
                                      : "3720,,86 89.4 92.6 96 99.5 102 106 108 112 114 117"
}' > "$out/servers.csv"

# Four VM sizes, given out by quarters of the sorted names.
# shellcheck disable=SC2012 # No application's name may hold a line break.
LC_ALL=C ls "$trace" | awk '{ names[NR] = $0 } END {
  split("2500,870 2000,1740 1000,1740 500,613", sizes, " ")
  quarter = int((NR + 3) / 4)
  print "app,cpu_mhz,memory_mib"
  for (i = 1; i <= NR; i++) { gsub(/"/, "\"\"", names[i]); print "\"" names[i] "\"," sizes[int((i - 1) / quarter) + 1] }
}' > "$out/apps.csv"

exec "$(dirname "$0")/../lowtide" replay "$trace" --servers "$out/servers.csv" --apps "$out/apps.csv" --out "$out" "$@"
