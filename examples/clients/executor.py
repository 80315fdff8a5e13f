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
        self.lines = set(self.journal.read().splitlines())
        self.from_earlier_run = set(self.lines)
        # The last time at which an agent acted. It may have started any decision up to then.
        self.agent_until_ms = -1
        self.waiting: dict[int, Record] = {}
        self.status: Optional[Record] = None

        registry = CachedSchemaRegistryClient({"url": registry_url})
        self.codec = MessageSerializer(registry)
        self.event_schema_id, _, _ = registry.get_latest_schema("lowtide.events-value")
        # Without this partitioner, the events would go to a partition that the leader refuses them on.
        self.producer = Producer({"bootstrap.servers": kafka, "partitioner": "murmur2_random", "enable.idempotence": True})
        self.consumer = Consumer({"bootstrap.servers": kafka, "group.id": cluster, "enable.auto.commit": False,
                                  "isolation.level": "read_committed", "enable.partition.eof": True})
        starts = [TopicPartition(topic, partition, self.opened_ms - LONGEST_DECISION_MS)
                  for topic in TOPICS for partition in self.consumer.list_topics(topic, 30).topics[topic].partitions]
        self.consumer.assign(self.consumer.offsets_for_times(starts, 30))
        self.read_up_to: dict[tuple[str, int], int] = {}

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
        self._note(decision, "answered")

    def next(self, patience_seconds: float) -> Optional[Record]:
        """A decision to start at once. Check first that its guest is on its source, or that a server to sleep is empty."""
        deadline = time.monotonic() + patience_seconds
        while True:
            self._read_latest()
            # An outcome can take long to send, so the status is read again after one.
            if self._answer_unstartable():
                continue
            decision = self._first_startable()
            if decision:
                self._note(self.waiting.pop(decision["sequence"]), "started")
                return decision
            if time.monotonic() >= deadline:
                return None
            time.sleep(0.2)

    def close(self) -> None:
        self.consumer.close()
        self.journal.close()

    @staticmethod
    def _line(decision: Record, state: str) -> str:
        return f"{decision['timeMs']} {decision['sequence']} {state}"

    def _note(self, decision: Record, state: str) -> None:
        self.journal.write("\n" + self._line(decision, state))
        self.journal.flush()
        os.fsync(self.journal.fileno())
        self.lines.add(self._line(decision, state))

    def _read_latest(self) -> None:
        """Reads all that Kafka has now, since a later status may have withdrawn a decision."""
        ends = {(place.topic, place.partition): self.consumer.get_watermark_offsets(place, 30)[1]
                for place in self.consumer.assignment()}
        while any(self.read_up_to.get(place, 0) < end for place, end in ends.items()):
            message = self.consumer.poll(60)
            if message is None or (message.error() and message.error().code() != KafkaError._PARTITION_EOF):
                raise KafkaException(message.error() if message else KafkaError(KafkaError._TIMED_OUT))
            # The note of a partition's end has the next offset, which is past any marker of a transaction.
            self.read_up_to[message.topic(), message.partition()] = message.offset() + (0 if message.error() else 1)
            if not message.error() and message.key() == self.cluster.encode():
                self._take(self.codec.decode_message(message.value()))

    def _take(self, record: Record) -> None:
        if "startable" in record:
            self.status = record
            self.agent_until_ms = record["timeMs"] if record["lease"] else self.agent_until_ms
        elif record.get("kind") in ACTIONS:
            self.waiting[record["sequence"]] = record

    def _expired(self, decision: Record) -> bool:
        return max(now_ms(), self.status["timeMs"] if self.status else 0) >= decision["expiresMs"]

    def _answer_unstartable(self) -> bool:
        """Drops the decisions that will never start here, and returns whether it sent an outcome for any."""
        answered = False
        for sequence, decision in list(self.waiting.items()):
            started = self._line(decision, "started")
            if started in self.from_earlier_run and self._line(decision, "answered") not in self.lines:
                self.report(decision, "FAILED", "its executor was restarted while it ran")
                answered = True
            elif started not in self.lines and decision["timeMs"] > self.agent_until_ms:
                if not self._expired(decision):
                    continue
                # Of an earlier one it is not known that nobody has started it.
                if decision["timeMs"] >= self.opened_ms:
                    self.report(decision, "REFUSED", "it expired before it could start")
                    answered = True
            del self.waiting[sequence]
        return answered

    def _first_startable(self) -> Optional[Record]:
        status = self.status
        if status is None or status["lease"] or abs(now_ms() - status["timeMs"]) > MOST_STATUS_AGE_MS:
            return None
        return next((decision for sequence, decision in sorted(self.waiting.items())
                     if sequence in (status["startable"] or []) and not self._expired(decision)), None)
