/** What the back end can take: the rate limit, the quotas, and the size that it has refused. */
@NullMarked
package io.sluice.gate;

import org.jspecify.annotations.NullMarked;
