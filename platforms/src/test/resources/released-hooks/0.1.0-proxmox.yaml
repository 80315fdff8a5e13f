# For an agent on a Proxmox node that never sleeps. An application's name is its guest's number.
# Keep minAwakeServers above half of the nodes, or the cluster loses its quorum. Pin containers: qm cannot move them.
# Not run against real hosts by this project: try each command by hand first.
timeoutSeconds: 600
migrate: [ssh, "{source}", qm, migrate, "{app}", "{server}", --online]
sleep: [pvesh, create, "/nodes/{server}/status", --command, shutdown]
wake: [pvenode, wakeonlan, "{server}"]
