// @ts-check
// npm install --ignore-scripts && node client.js 127.0.0.1:9092 http://127.0.0.1:8081
const { randomUUID } = require("node:crypto");
const { AvroDeserializer, AvroSerializer, SchemaRegistryClient, SerdeType } = require("@confluentinc/schemaregistry");
const { Kafka, Partitioners, logLevel } = require("kafkajs");

const CLUSTER = "from-javascript";

/**
 * @param {string} broker
 * @param {string} registryUrl
 */
async function main(broker, registryUrl) {
  const registry = new SchemaRegistryClient({ baseURLs: [registryUrl] });
  const serializer = new AvroSerializer(registry, SerdeType.VALUE, { useLatestVersion: true });
  const deserializer = new AvroDeserializer(registry, SerdeType.VALUE, {});
  const kafka = new Kafka({ brokers: [broker], logLevel: logLevel.ERROR });

  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();
  const requestId = randomUUID();
  for (const body of [
    { "io.lowtide.avro.ServerProfile": { serverId: "kvm1", cpuMhz: 20000, watts: [100, 250] } },
    { "io.lowtide.avro.LoadReport": { serverId: "kvm1" } },
    { "io.lowtide.avro.AdmissionRequest": { requestId, appId: "web", sizeMhz: 2000 } },
  ]) {
    const value = await serializer.serialize("lowtide.events", { clusterId: CLUSTER, timeMs: Date.now(), body });
    await producer.send({ topic: "lowtide.events", messages: [{ key: CLUSTER, value }] });
  }
  await producer.disconnect();

  const consumer = kafka.consumer({ groupId: requestId, readUncommitted: false });
  await consumer.subscribe({ topic: "lowtide.admissions", fromBeginning: true });
  await consumer.run({
    eachMessage: async ({ topic, message }) => {
      const decision = message.value && (await deserializer.deserialize(topic, message.value));
      if (decision?.requestId === requestId) {
        console.log(decision.kind, decision.explanation);
        process.exit(0);
      }
    },
  });
}

main(process.argv[2], process.argv[3]);
