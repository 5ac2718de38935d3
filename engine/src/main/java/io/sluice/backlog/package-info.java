/**
 * Every caller between the ingress ring and its outcome, and the queue of entries that wait for a
 * batch. Only the holder of the batcher's role changes anything here.
 */
@NullMarked
package io.sluice.backlog;

import org.jspecify.annotations.NullMarked;
