-- The same from the Avro topic. Flink reads an enum as STRING only with a reader's schema that has the enum.
CREATE TABLE avro_migrations (kind STRING NOT NULL, reason STRING NOT NULL) WITH (
  'connector' = 'kafka',
  'topic' = 'lowtide.migrations',
  'properties.bootstrap.servers' = '127.0.0.1:9092',
  'properties.isolation.level' = 'read_committed',
  'scan.startup.mode' = 'earliest-offset',
  'scan.bounded.mode' = 'latest-offset',
  'format' = 'avro-confluent',
  'avro-confluent.url' = 'http://127.0.0.1:8081',
  'avro-confluent.schema' = '{"type": "record", "name": "Decision", "namespace": "io.lowtide.avro", "fields": [
    {"name": "kind", "type": {"type": "enum", "name": "DecisionKind", "default": "UNKNOWN", "symbols": [
      "UNKNOWN", "ADMIT", "REJECT", "MIGRATE", "SCALE_OUT", "SCALE_IN", "WAKE", "SLEEP", "SET_FREQUENCY", "ESCALATE",
      "HANDOVER"]}},
    {"name": "reason", "type": {"type": "enum", "name": "ReasonCode", "default": "UNKNOWN", "symbols": [
      "UNKNOWN", "ADMISSION", "CLUSTER_FULL", "NO_TARGET", "ALREADY_RUNNING", "CANCELLED", "RELIEF", "CONSOLIDATION",
      "DRAIN", "RULE_REPAIR", "DEMAND_FELL", "EMPTY", "SPARE_CAPACITY", "DRAIN_BLOCKED", "ACTION_FAILED", "APP_STUCK",
      "SERVER_IN_DOUBT", "INTERNAL_ERROR", "OBJECTIVE", "RETURN_HOME", "NO_TELEMETRY", "MAKE_ROOM", "OPERATOR",
      "MAINTENANCE", "WAKE_TEST", "BALANCE"]}}]}'
);

SELECT reason, COUNT(*) AS moves FROM avro_migrations WHERE kind = 'MIGRATE' GROUP BY reason ORDER BY moves DESC;
