"""python3 client.py 127.0.0.1:9092 http://127.0.0.1:8081

Needs confluent-kafka, avro and requests.
"""

import sys
import uuid

from executor import Executor

CLUSTER = "from-python"


def main(kafka: str, registry_url: str) -> None:
    executor = Executor(kafka, registry_url, CLUSTER, CLUSTER + ".journal")
    # The avro package fills in no defaults but null.
    executor.send({"serverId": "kvm1", "cpuMhz": 20000, "watts": [100, 250], "sleepWatts": 0, "wakeMs": 0,
                   "frequencySteps": [], "labels": [], "neverSleep": False, "asleep": False, "wattsEstimated": False})
    executor.send({"serverId": "kvm1", "apps": [], "incomingAppIds": [],
                   "stoppedApps": [{"appId": "web", "sizeMhz": 2000, "memoryMib": 1024}]})
    executor.send({"requestId": str(uuid.uuid4()), "appId": "web", "sizeMhz": 2000, "memoryMib": 1024})

    decision = executor.next(180)
    if decision is None:
        sys.exit("no decision came")
    # A real executor would start the guest here, and wait until it sees it run.
    print(decision["kind"], decision["explanation"])
    executor.report(decision, "DONE")
    executor.close()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
