# shellcheck shell=bash
# What the lab's scripts share: its names and addresses, and the starting and ending of its processes.

LAB_SOURCE=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
LAB_DIR=$(readlink -m "${LAB_DIR:-$LAB_SOURCE/../lowtide-lab}")
export LAB_DIR
# shellcheck disable=SC2034 # The other scripts use these.
HOSTS=(kvm1 kvm2 kvm3) BMC_PASSWORD=only-for-the-lab
export HOST_MIB=2048
# A range that is kept for documentation. It exists only inside the lab's namespace.
SUBNET=192.0.2

host_address() { echo "$SUBNET.${1: -1}"; }
bmc_address() { echo "127.0.2.${1: -1}"; }

fail() {
  echo "lab: $1" >&2
  exit 1
}

# await WHAT COMMAND...: repeats a command until it succeeds, for up to two minutes.
await() {
  local what=$1 deadline=$((SECONDS + 120))
  shift
  until "$@" > /dev/null 2>&1; do
    [ $SECONDS -lt $deadline ] || fail "$what did not come up; see $LAB_DIR/logs"
    sleep 0.1
  done
}

# A process's id and start time. Ids are reused, and the pair is not.
identity() { awk '$3 != "Z" { print $1, $22 }' "/proc/$1/stat" 2> /dev/null; }

# start NAME COMMAND...: runs a command in the background, and notes which process it is.
start() {
  local name=$1
  shift
  setsid "$@" < /dev/null >> "$LAB_DIR/logs/$name.log" 2>&1 &
  identity $! > "$LAB_DIR/processes/$name"
}

pid_of() { cut -d ' ' -f 1 "$LAB_DIR/processes/$1"; }
running() { [ -s "$LAB_DIR/processes/$1" ] && [ "$(identity "$(pid_of "$1")")" = "$(cat "$LAB_DIR/processes/$1")" ]; }
in_lab() { nsenter --target "$(pid_of network)" --net --mount "$@"; }

# Makes the lab's folder anew, and goes there. Only a folder that a lab has made is emptied.
begin_lab() {
  running network && fail "the lab in $LAB_DIR is up already"
  if [ -e "$LAB_DIR/.lowtide-lab" ]; then
    find "$LAB_DIR" -mindepth 1 -delete
  fi
  mkdir -p "$LAB_DIR"
  cd "$LAB_DIR" || exit
  [ -z "$(ls -A)" ] || fail "$LAB_DIR is not empty"
  touch .lowtide-lab
  mkdir processes logs
}

end_all() {
  local file
  for file in "$LAB_DIR"/processes/*; do
    ! running "${file##*/}" || kill -KILL "$(pid_of "${file##*/}")"
  done
}

# start_bmc HOST COMMAND: starts a BMC that has the host's UUID, and that calls the command to read and switch its power.
start_bmc() {
  local folder=$LAB_DIR/$1/bmc
  mkdir -p "$folder"
  cat > "$folder/lan.conf" <<END
name "$1"
set_working_mc 0x20
  startlan 1
    addr $(bmc_address "$1") 623
    priv_limit admin
    allowed_auths_user md5
    allowed_auths_admin md5
    guid 10471de000004000800000000000000${1: -1}
  endlan
  chassis_control "$2"
  user 2 true "lowtide" "$BMC_PASSWORD" admin 10 md5
END
  printf '%s\n' 'mc_setbmc 0x20' 'mc_add 0x20 0 no-device-sdrs 1 1 0 0x80 0 1' 'mc_enable 0x20' > "$folder/commands"
  start "$1-bmc" nsenter --target "$(pid_of network)" --net --mount ipmi_sim -n -c "$folder/lan.conf" -f "$folder/commands" -s "$folder"
}

# A host's first process. When it ends, the kernel ends all others of that host.
init_of() {
  local parent
  parent=$(pid_of "$1")
  grep -o '[0-9]\+' "/proc/$parent/task/$parent/children"
}

on_host() {
  local host=$1
  shift
  running "$host" || fail "$host is off"
  nsenter --target "$(init_of "$host")" --net --mount --uts --pid "$@"
}

power_on() {
  running "$1" && return
  start "$1" nsenter --target "$(pid_of network)" --mount \
    unshare --net --mount --uts --pid --fork --mount-proc "$LAB_SOURCE/host-init" "$1"
  await "$1" init_of "$1"
  in_lab ip link delete "$1" 2> /dev/null || true
  in_lab ip link add name "$1" master lab up type veth \
    peer name eth0 address "02:00:00:00:00:0${1#kvm}" netns "$(pid_of "$1")"
}

# The cable goes first, so that no peer is told that its connections have ended.
unplug() {
  running "$1" || return 0
  in_lab ip link set "$1" down
  kill -KILL "$(init_of "$1")"
  await "the end of $1" eval "! running $1"
}
