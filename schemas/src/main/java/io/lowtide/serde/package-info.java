/** Avro in Confluent's wire format, and the schema registry client behind it. */
@NullMarked
package io.lowtide.serde;

import org.jspecify.annotations.NullMarked;
