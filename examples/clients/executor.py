"""Hands out the decisions of one cluster that may be carried out, by the rules of docs/topics.md.

Needs confluent-kafka, avro and requests.
"""

import fcntl
import os
import time
from typing import Any, Optional

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer, TopicPartition
from confluent_kafka.avro import CachedSchemaRegistryClient
from confluent_kafka.avro.serializer.message_serializer import MessageSerializer

Record = dict[str, Any]

TOPICS = ["lowtide.admissions", "lowtide.migrations", "lowtide.power", "lowtide.handovers", "lowtide.status"]
ACTIONS = {"ADMIT", "MIGRATE", "SCALE_OUT", "SCALE_IN", "WAKE", "SLEEP", "SET_FREQUENCY", "HANDOVER"}
LONGEST_DECISION_MS = 86_400_000
# A leader writes a status every five seconds. An older one than this may not know of a pause.
MOST_STATUS_AGE_MS = 30_000


def now_ms() -> int:
    return int(time.time() * 1000)


class Executor:
    """Gives each decision once, also across restarts, before its expiry, and while the leader lists it as startable."""

    def __init__(self, kafka: str, registry_url: str, cluster: str, journal: str) -> None:
        self.cluster = cluster
        self.opened_ms = now_ms()
        self.journal = open(journal, "a+", encoding="utf-8")
        fcntl.flock(self.journal, fcntl.LOCK_EX | fcntl.LOCK_NB)
        self.journal.seek(0)
        self.from_earlier_run = set(self.journal.read().splitlines())
        self.started = set(self.from_earlier_run)
        self.waiting: dict[int, Record] = {}
        self.status: Optional[Record] = None

        registry = CachedSchemaRegistryClient({"url": registry_url})
        self.codec = MessageSerializer(registry)
        self.event_schema_id, _, _ = registry.get_latest_schema("lowtide.events-value")
        # Without this partitioner, the events would go to a partition that the leader refuses them on.
        self.producer = Producer({"bootstrap.servers": kafka, "partitioner": "murmur2_random", "enable.idempotence": True})
        self.consumer = Consumer({"bootstrap.servers": kafka, "group.id": cluster, "enable.auto.commit": False,
                                  "isolation.level": "read_committed"})
        starts = [TopicPartition(topic, partition, self.opened_ms - LONGEST_DECISION_MS)
                  for topic in TOPICS for partition in self.consumer.list_topics(topic, 30).topics[topic].partitions]
        self.consumer.assign(self.consumer.offsets_for_times(starts, 30))

    def send(self, body: Record) -> None:
        """Returns once Kafka has the event."""
        event = {"clusterId": self.cluster, "timeMs": now_ms(), "body": body}
        errors: list[Optional[KafkaError]] = []
        self.producer.produce("lowtide.events", key=self.cluster, on_delivery=lambda error, _: errors.append(error),
                              value=self.codec.encode_record_with_schema_id(self.event_schema_id, event))
        self.producer.flush()
        if errors[0]:
            raise KafkaException(errors[0])

    def report(self, decision: Record, kind: str, detail: str = "") -> None:
        """DONE once its effect is seen, REFUSED if nothing was started, and otherwise FAILED."""
        self.send({"decisionId": decision["id"], "kind": kind, "detail": detail, "mayStillRun": kind == "FAILED"})

    def next(self, patience_seconds: float) -> Optional[Record]:
        """A decision to start at once. Check first that its guest is on its source, or that a server to sleep is empty."""
        deadline = time.monotonic() + patience_seconds
        while time.monotonic() < deadline:
            # A later status may have withdrawn a decision, so all that has come is read first.
            while (message := self.consumer.poll(0.2)) is not None:
                if not message.error() and message.key() == self.cluster.encode():
                    self._take(self.codec.decode_message(message.value()))
            decision = self._first_startable()
            if decision:
                self.journal.write("\n" + self._line(decision))
                self.journal.flush()
                os.fsync(self.journal.fileno())
                self.started.add(self._line(decision))
                return decision
        return None

    def close(self) -> None:
        self.consumer.close()
        self.journal.close()

    @staticmethod
    def _line(decision: Record) -> str:
        return f"{decision['timeMs']} {decision['sequence']}."

    def _take(self, record: Record) -> None:
        if "startable" in record:
            self.status = record
        elif record.get("kind") in ACTIONS:
            self.waiting[record["sequence"]] = record

    def _first_startable(self) -> Optional[Record]:
        status = self.status
        if status is None or abs(now_ms() - status["timeMs"]) > MOST_STATUS_AGE_MS:
            return None
        if status["lease"]:
            # What is decided while an agent acts is that agent's.
            self.waiting.clear()
        for sequence, decision in sorted(self.waiting.items()):
            listed = sequence in (status["startable"] or [])
            if self._line(decision) in self.started:
                if listed and self._line(decision) in self.from_earlier_run:
                    self.report(decision, "FAILED", "its executor was restarted while it ran")
            elif max(now_ms(), status["timeMs"]) >= decision["expiresMs"]:
                # Of an earlier one it is not known that nobody has started it.
                if decision["timeMs"] >= self.opened_ms:
                    self.report(decision, "REFUSED", "it expired before it could start")
            elif listed:
                return self.waiting.pop(sequence)
            else:
                continue
            del self.waiting[sequence]
        return None
