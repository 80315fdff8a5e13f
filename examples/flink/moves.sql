-- The moves by reason, from the topic that --json-topics adds.
CREATE TABLE migrations (kind STRING, reason STRING, appId STRING, explanation STRING) WITH (
  'connector' = 'kafka',
  'topic' = 'lowtide.migrations.json',
  'properties.bootstrap.servers' = '127.0.0.1:9092',
  'properties.isolation.level' = 'read_committed',
  'scan.startup.mode' = 'earliest-offset',
  'scan.bounded.mode' = 'latest-offset',
  'format' = 'json'
);

SELECT reason, COUNT(*) AS moves FROM migrations WHERE kind = 'MIGRATE' GROUP BY reason ORDER BY moves DESC;
