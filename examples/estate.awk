# Turns the Bitbrains files 1.csv, 2.csv, ... in $IN into $OUT/apps.csv and a file of percentages for each VM in $OUT/trace.
# A VM keeps its largest size all month. Samples go to the nearest five minutes, and a gap repeats the value before it.

function source(vm) {
  return ENVIRON["IN"] "/" vm ".csv"
}

function slot_of(seconds) {
  return int((seconds - start) / 300 + 0.5)
}

function fail(message) {
  print message > "/dev/stderr"
  exit 2
}

# Finds a VM's size and memory, and widens the month to its samples. Returns whether its file has any.
function measure(vm,    file, line, cell, row) {
  file = source(vm)
  while ((getline line < file) > 0) {
    if (++row == 1 || line !~ /[^ \t\r]/) continue
    if (split(line, cell, ";") < 6 || cell[1] !~ /^[0-9]+$/) fail(file ", line " row ": not a row of Bitbrains data")
    if (start == "" || cell[1] + 0 < start) start = cell[1] + 0
    if (cell[1] + 0 > end) end = cell[1] + 0
    if (cell[3] + 0 > mhz[vm]) mhz[vm] = cell[3] + 0
    if (cell[6] + 0 > kib[vm]) kib[vm] = cell[6] + 0
  }
  close(file)
  return row > 1
}

function write_trace(vm, size,    file, line, cell, slot, sum, count, last, used, percent) {
  file = source(vm)
  getline line < file
  while ((getline line < file) > 0) {
    if (split(line, cell, ";") < 6) continue
    slot = slot_of(cell[1])
    sum[slot] += cell[4]
    count[slot]++
    if (slot > last) last = slot
  }
  close(file)
  file = ENVIRON["OUT"] "/trace/vm" vm
  for (slot = 0; slot <= slot_of(end); slot++) {
    if (slot in count) used = sum[slot] / count[slot]
    percent = slot > last || size == 0 ? 0 : 100 * used / size
    printf "%g\n", sprintf("%.1f", percent > 100 ? 100 : percent) > file
  }
  close(file)
}

BEGIN {
  # The archive's largest set has 1,250 files.
  for (vm = 1; vm <= 1250; vm++) if (measure(vm)) found[++vms] = vm
  if (!vms) fail(ENVIRON["IN"] ": no Bitbrains files, which are named 1.csv, 2.csv and so on")
  apps = ENVIRON["OUT"] "/apps.csv"
  print "app,cpu_mhz,memory_mib" > apps
  for (i = 1; i <= vms; i++) {
    vm = found[i]
    size = sprintf("%.0f", mhz[vm]) + 0
    printf "vm%d,%d,%.0f\n", vm, size, kib[vm] / 1024 > apps
    write_trace(vm, size)
  }
}
