/** What a policy of one's own implements, and what it is shown. docs/start/policy.md is the guide. */
@NullMarked
package io.lowtide.policy;

import org.jspecify.annotations.NullMarked;
