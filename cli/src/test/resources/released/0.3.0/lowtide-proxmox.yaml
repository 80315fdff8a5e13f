trust: power
proxmox: https://pve1:8006,https://pve2:8006,https://pve3:8006
moveLocalDisks: replicated
sleepBetweenJobs: 12h
bareMajority: true
client:
  proxmox.token.file: proxmox-token
