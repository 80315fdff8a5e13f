"""python3 client.py 127.0.0.1:9092 http://127.0.0.1:8081

Needs confluent-kafka, avro and requests.
"""

import sys
import time
import uuid

from confluent_kafka import Consumer, Producer
from confluent_kafka.avro import CachedSchemaRegistryClient
from confluent_kafka.avro.serializer.message_serializer import MessageSerializer

CLUSTER = "from-python"


def main(kafka: str, registry_url: str) -> None:
    registry = CachedSchemaRegistryClient({"url": registry_url})
    codec = MessageSerializer(registry)
    schema_id, _, _ = registry.get_latest_schema("lowtide.events-value")
    # Without this partitioner, the events would go to a partition that the leader refuses them on.
    producer = Producer({"bootstrap.servers": kafka, "partitioner": "murmur2_random", "enable.idempotence": True})

    def send(body: dict[str, object]) -> None:
        event = {"clusterId": CLUSTER, "timeMs": int(time.time() * 1000), "body": body}
        producer.produce("lowtide.events", key=CLUSTER, value=codec.encode_record_with_schema_id(schema_id, event))

    # The avro package fills in no defaults but null.
    request_id = str(uuid.uuid4())
    send({"serverId": "kvm1", "cpuMhz": 20000, "watts": [100, 250], "sleepWatts": 0, "wakeMs": 0,
          "frequencySteps": [], "labels": [], "neverSleep": False, "asleep": False, "wattsEstimated": False})
    send({"serverId": "kvm1", "apps": [], "incomingAppIds": []})
    send({"requestId": request_id, "appId": "web", "sizeMhz": 2000, "memoryMib": 1024})
    producer.flush()

    consumer = Consumer({"bootstrap.servers": kafka, "group.id": CLUSTER, "auto.offset.reset": "earliest",
                         "isolation.level": "read_committed"})
    consumer.subscribe(["lowtide.admissions"])
    while True:
        message = consumer.poll(1)
        if message is None or message.error():
            continue
        decision = codec.decode_message(message.value())
        if decision["requestId"] == request_id:
            print(decision["kind"], decision["explanation"])
            break
    consumer.close()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
