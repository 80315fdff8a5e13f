# Lowtide's configuration. 'lowtide doctor' checks it, and 'lowtide run' starts from it.
# Paths count from this file's folder. When it was written, the cluster had ${found}.

# advise: only says what it would do. move: also moves guests. power: also switches servers off and on.
# Raise it a step at a time, and run 'lowtide doctor' after each.
trust: advise

# The cluster. Each key is a flag of 'lowtide agent'.
${given}

# Its servers, so that none is forgotten while it sleeps. A size holds until the server answers. Remove a server that is gone.
members:
${members}

# Each server's BMC under "bmc": a host for IPMI, or an https URL for Redfish. A server with no way to wake is never put to sleep.
${bmc}
# Without a BMC, a server is woken by its MAC address. Proxmox shuts its own nodes down, and other servers need SSH.
# wakeOnLan:
#   ${first}: 3c:ec:ef:10:20:30
# sshShutdown:
#   ${first}: root@that-server

# Sign-ins. A secret is named by a file or an environment variable, and never stands here.
# client:
#   proxmox.token.file: proxmox-token
#   ipmi.user: lowtide
#   ipmi.password.file: ipmi-password
#   redfish.user: lowtide
#   redfish.password.env: REDFISH_PASSWORD
#   webhook.url.file: webhook-url      # gets each escalation

# The status page is on http://127.0.0.1:8080. It is read-only until 'lowtide passwd NAME' sets up a sign-in.
# statusPort: 8080

# Kafka runs inside Lowtide, with its data in lowtide-data, or for the service in /var/lib/lowtide.
# kafkaPort: 9092
# registryPort: 8081
# To use your own:
# bootstrapServer: kafka:9092
# schemaRegistry: http://registry:8081

# These replace the cluster's settings at each start. They are more careful than the defaults.
settings:
  overloadPercent: ${overloadPercent}        # the share of server time that may be overloaded
  spareServers: ${spareServers}             # room stays awake for the loss of this many servers
  memoryReservePercent: ${memoryReservePercent}    # each server's memory that is promised to no guest
  maxMigrationsPerServer: ${maxMigrationsPerServer}   # moves at once, from or to one server${suggested}
  # approval: power            # a shutdown waits for 'lowtide approve'. With "all", moves wait too
  # pricePerKwh: 0.20
  # co2GramsPerKwh: 400
