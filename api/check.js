// node check.js FILE: ends with status 1 unless the file is a valid AsyncAPI document with valid Avro schemas.
"use strict";

const { Parser, fromFile } = require("@asyncapi/parser");
const { AvroSchemaParser } = require("@asyncapi/avro-schema-parser");

const parser = new Parser();
parser.registerSchemaParser(AvroSchemaParser());
fromFile(parser, process.argv[2]).parse().then(({ document, diagnostics }) => {
  const errors = diagnostics.filter((diagnostic) => diagnostic.severity === 0);
  errors.forEach((error) => console.error(`${error.path.join(".")}: ${error.message}`));
  console.log(`${document?.channels().length ?? 0} channels`);
  process.exitCode = document && errors.length === 0 ? 0 : 1;
});
