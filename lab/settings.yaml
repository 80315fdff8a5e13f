# Seconds where a real cluster has minutes, so that there is something to watch.
intervalSeconds: 3
silentAfterReports: 4
minAwakeSeconds: 12
minAsleepSeconds: 5
restSeconds: 10
actionTimeoutSeconds: 120
# A lab host wakes within one interval, so no spare is kept for that time.
coverWakeTime: false
# Moves and boots are what the lab is there to show, so they are given no cost.
moveWhPerGib: 0
powerCycleWh: 0
