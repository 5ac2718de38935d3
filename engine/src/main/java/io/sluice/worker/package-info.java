/** Calling the handler: the pool of workers, and the batch as a handler sees it. */
@NullMarked
package io.sluice.worker;

import org.jspecify.annotations.NullMarked;
