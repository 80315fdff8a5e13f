#!/bin/sh
# Runs an energy benchmark of docs/results.md. TRACE_DIR has one file for each VM: a day of PlanetLab or the Google set,
# or with --estate a month of Bitbrains.
# Usage: examples/benchmark.sh [--estate] TRACE_DIR OUT_DIR [more options of 'lowtide replay']
set -eu
estate=false
if [ "${1-}" = --estate ]; then
  estate=true
  shift
fi
if [ $# -lt 2 ] || [ ! -d "$1" ]; then
  echo "usage: $0 [--estate] TRACE_DIR OUT_DIR [options]" >&2
  exit 2
fi
trace=$1
out=$2
shift 2
here=$(dirname "$0")
mkdir -p "$out"

write_planetlab_inventories() {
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
}

# Sixteen made-up servers, each with 48 cores at 2,600 MHz and 768 GiB.
write_estate_servers() {
  awk 'BEGIN {
    print "server,cpu_mhz,memory_mib,watts,sleep_watts,wake_s"
    for (i = 1; i <= 16; i++) printf "host%02d,124800,786432,130 190 220 248 275 302 330 362 398 438 480,12,300\n", i
  }' > "$out/servers.csv"
}

if $estate; then
  if [ -e "$out/trace" ]; then
    echo "$0: $out/trace already exists; remove it or choose another OUT_DIR" >&2
    exit 2
  fi
  write_estate_servers
  mkdir "$out/trace"
  LC_ALL=C IN=$trace OUT=$out awk -f "$here/estate.awk"
  trace=$out/trace
  set -- --set migrationMibPerSecond=1000 "$@"
else
  write_planetlab_inventories
fi

exec "$here/../lowtide" replay "$trace" --servers "$out/servers.csv" --apps "$out/apps.csv" --out "$out" "$@"
