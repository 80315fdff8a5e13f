# For compute hosts that Ironic manages under the same names, with OS_CLOUD set for the agent.
# Nova knows a server by its UUID, so your --queries must put that in the label "app".
# Each script is fixed text, and gets the server's name as $1.
# Not run against real hosts by this project: try each command by hand first.
timeoutSeconds: 900
migrate: [openstack, --os-compute-api-version, "2.30", server, migrate, --live-migration, --host, "{server}", --wait, "{app}"]
sleep: [sh, -c, 'openstack compute service set --disable "$1" nova-compute && openstack baremetal node power off --soft "$1"', sleep, "{server}"]
wake: [sh, -c, 'openstack baremetal node power on "$1" && openstack compute service set --enable "$1" nova-compute', wake, "{server}"]
