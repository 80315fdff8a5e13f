asyncapi: 3.0.0
info:
  title: Lowtide
  version: 0.4.0
  description: >-
    Lowtide's Kafka topics. Keys are UTF-8 text, and values are Avro in Confluent's wire format. Read with
    isolation.level=read_committed. With --json-topics, each topic that a leader sends to has a copy in plain JSON,
    under its name with .json added. docs/topics.md has the rules for sending events and carrying decisions out.
defaultContentType: application/octet-stream
servers:
  embedded:
    host: 127.0.0.1:9092
    protocol: kafka
    description: That of 'lowtide up' and 'lowtide run'.
    bindings:
      kafka: {schemaRegistryUrl: 'http://127.0.0.1:8081', schemaRegistryVendor: confluent}
channels:
  events:
    address: lowtide.events
    description: Every input of a cluster. Partition as Kafka's Java producer does.
    messages: {ClusterEvent: {$ref: '#/components/messages/ClusterEvent'}}
  federation:
    address: lowtide.federation
    description: The input of a federation's broker. Its key is the federation.
    messages: {FederationEvent: {$ref: '#/components/messages/FederationEvent'}}
  admissions:
    address: lowtide.admissions
    description: ADMIT and REJECT.
    messages: {Decision: {$ref: '#/components/messages/Decision'}}
  migrations:
    address: lowtide.migrations
    description: MIGRATE, SCALE_OUT and SCALE_IN.
    messages: {Decision: {$ref: '#/components/messages/Decision'}}
  power:
    address: lowtide.power
    description: WAKE, SLEEP and SET_FREQUENCY.
    messages: {Decision: {$ref: '#/components/messages/Decision'}}
  handovers:
    address: lowtide.handovers
    description: HANDOVER, a move to another cluster.
    messages: {Decision: {$ref: '#/components/messages/Decision'}}
  escalations:
    address: lowtide.escalations
    description: ESCALATE, when a condition opens.
    messages: {Decision: {$ref: '#/components/messages/Decision'}}
  demand:
    address: lowtide.demand
    description: Each application's demand, c^w, class and forecast, after each plan.
    messages: {AppDemand: {$ref: '#/components/messages/AppDemand'}}
  app-classes:
    address: lowtide.app-classes
    description: Applications that are new or changed class, after each plan.
    messages: {ClassChanges: {$ref: '#/components/messages/ClassChanges'}}
  status:
    address: lowtide.status
    description: Totals, conditions and the decisions that may start, after each tick.
    messages: {ClusterStatus: {$ref: '#/components/messages/ClusterStatus'}}
  servers:
    address: lowtide.servers
    description: Servers, applications, the plan and the proposals, after each plan.
    messages: {ServerStatusPage: {$ref: '#/components/messages/ServerStatusPage'}}
  history:
    address: lowtide.history
    description: The end of each action and condition, and each command.
    messages: {HistoryEntry: {$ref: '#/components/messages/HistoryEntry'}}
  totals:
    address: lowtide.totals
    description: Each day that has ended.
    messages: {DailyTotals: {$ref: '#/components/messages/DailyTotals'}}
  dead-letters:
    address: lowtide.dead-letters
    description: Events that could not be used, with the cause.
    messages: {DeadLetter: {$ref: '#/components/messages/DeadLetter'}}
operations:
  events: {action: receive, channel: {$ref: '#/channels/events'}}
  federation: {action: receive, channel: {$ref: '#/channels/federation'}}
  admissions: {action: send, channel: {$ref: '#/channels/admissions'}}
  migrations: {action: send, channel: {$ref: '#/channels/migrations'}}
  power: {action: send, channel: {$ref: '#/channels/power'}}
  handovers: {action: send, channel: {$ref: '#/channels/handovers'}}
  escalations: {action: send, channel: {$ref: '#/channels/escalations'}}
  demand: {action: send, channel: {$ref: '#/channels/demand'}}
  app-classes: {action: send, channel: {$ref: '#/channels/app-classes'}}
  status: {action: send, channel: {$ref: '#/channels/status'}}
  servers: {action: send, channel: {$ref: '#/channels/servers'}}
  history: {action: send, channel: {$ref: '#/channels/history'}}
  totals: {action: send, channel: {$ref: '#/channels/totals'}}
  dead-letters: {action: send, channel: {$ref: '#/channels/dead-letters'}}
components:
  messageBindings:
    wireFormat:
      kafka: {key: {type: string}, schemaIdLocation: payload, schemaIdPayloadEncoding: confluent, schemaLookupStrategy: TopicNameStrategy}
  messages:
    ClusterEvent:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/ClusterEvent.avsc}}
    FederationEvent:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/FederationEvent.avsc}}
    Decision:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/Decision.avsc}}
    AppDemand:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/AppDemand.avsc}}
    ClassChanges:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/ClassChanges.avsc}}
    ClusterStatus:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/ClusterStatus.avsc}}
    ServerStatusPage:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/ServerStatusPage.avsc}}
    HistoryEntry:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/HistoryEntry.avsc}}
    DailyTotals:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/DailyTotals.avsc}}
    DeadLetter:
      bindings: {$ref: '#/components/messageBindings/wireFormat'}
      payload: {schemaFormat: 'application/vnd.apache.avro+json;version=1.9.0', schema: {$ref: avro/DeadLetter.avsc}}
