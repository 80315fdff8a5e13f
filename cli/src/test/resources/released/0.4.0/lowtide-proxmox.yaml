trust: power
proxmox: https://pve1:8006,https://pve2:8006,https://pve3:8006
moveLocalDisks: replicated
sleepBetweenJobs: 12h
bareMajority: true
acceptUnknown: [pve-manager=9.3, type=truenas]
client:
  proxmox.token.file: proxmox-token
