/** Rolling maintenance: the command, and the operator's hook that it runs. */
@NullMarked
package io.lowtide.cli.maintenance;

import org.jspecify.annotations.NullMarked;
