# --proxmox needs no hooks, and keeps the cluster's own rules. These are for those who cannot give it a token.
# For an agent on a Proxmox node that never sleeps. An application's name is its guest's number.
# Keep a quorum (quorums) of over half of the nodes, or the cluster loses its quorum. Pin containers: they cannot move live.
# pvesh passes each call on to the node that it names. Try each command by hand first.
timeoutSeconds: 600
# Each node is asked itself, because the cluster's own list shows running guests as down when its statistics stall.
guests:
  - bash
  - -c
  - |
    set -eo pipefail
    for kind in qemu lxc; do
      pvesh get "/nodes/$1/$kind" --output-format json |
        perl -MJSON::PP -0777 -ne 'print join("\t", @$_{qw(vmid status)}), "\n" for @{decode_json($_)}'
    done
  - guests
  - "{server}"
# For an HA guest this only queues a request. The agent waits until it sees the guest on its target.
migrate: [pvesh, create, "/nodes/{source}/qemu/{app}/migrate", --target, "{server}", --online, "1"]
admit: [pvesh, create, "/nodes/{server}/qemu/{app}/status/start"]
sleep: [pvesh, create, "/nodes/{server}/status", --command, shutdown]
wake: [pvenode, wakeonlan, "{server}"]
