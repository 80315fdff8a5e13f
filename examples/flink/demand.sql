-- The guests that were most often rising. The demand topic has no enum, so it needs no reader's schema.
CREATE TABLE demand (timeMs BIGINT, appId STRING, cpuMhz DOUBLE, windowChangeMhz DOUBLE, appClass STRING) WITH (
  'connector' = 'kafka',
  'topic' = 'lowtide.demand',
  'properties.bootstrap.servers' = '127.0.0.1:9092',
  'properties.isolation.level' = 'read_committed',
  'scan.startup.mode' = 'earliest-offset',
  'scan.bounded.mode' = 'latest-offset',
  'format' = 'avro-confluent',
  'avro-confluent.url' = 'http://127.0.0.1:8081'
);

SELECT appId, COUNT(*) AS rising, ROUND(MAX(windowChangeMhz)) AS largestRiseMhz FROM demand
WHERE appClass IN ('RI', 'MI') GROUP BY appId ORDER BY rising DESC, appId LIMIT 5;
