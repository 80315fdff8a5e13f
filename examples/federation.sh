#!/bin/sh
# Splits the estate month over three clusters, and replays it with them separate and for each objective.
# ESTATE_DIR is an OUT_DIR of 'benchmark.sh --estate'. Each GRID is an hourly series of carbon intensity.
# Usage: examples/federation.sh ESTATE_DIR OUT_DIR GRID_A GRID_B GRID_C [more options of 'lowtide replay']
set -eu
if [ $# -lt 5 ] || [ ! -d "$1/trace" ]; then
  echo "usage: $0 ESTATE_DIR OUT_DIR GRID_A GRID_B GRID_C [options]" >&2
  exit 2
fi
estate=$1 out=$2 a=$3 b=$4 c=$5
shift 5
mkdir -p "$out"

# Of every 16 rows, six go to the cluster a, and five each to b and c.
split() {
  awk -v more="$2" -v value="$3" '{ sub(/\r$/, ""); n = (NR - 2) % 16 }
    NR == 1 { print $0 ",cluster" more; next }
    { print $0 "," (n < 6 ? "a" : n < 11 ? "b" : "c") value }' "$estate/$1"
}

split servers.csv '' '' > "$out/servers.csv"
split apps.csv ,portable ,false > "$out/apps-separate.csv"
split apps.csv ,portable ,true > "$out/apps-portable.csv"
# The prices are made up: flat, and unlike enough to be worth following.
for price in a:0.30 b:0.20 c:0.25; do
  case ${price%:*} in a) grid=$a ;; b) grid=$b ;; *) grid=$c ;; esac
  awk -v price="${price#*:}" '{ sub(/\r$/, ""); print $0 "," (NR == 1 ? "price_per_kwh" : price) }' "$grid" > "$out/grid-${price%:*}.csv"
done

for run in separate energy cost carbon; do
  if [ $run = separate ]; then apps=separate objective=energy; else apps=portable objective=$run; fi
  echo "== $run"
  "$(dirname "$0")/../lowtide" replay "$estate/trace" --servers "$out/servers.csv" --apps "$out/apps-$apps.csv" \
    --grid "a=$out/grid-a.csv" --grid "b=$out/grid-b.csv" --grid "c=$out/grid-c.csv" \
    --set migrationMibPerSecond=1000 --set objective=$objective --out "$out/$run" "$@"
done
