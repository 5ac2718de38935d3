/**
 * The batching event handler and its loop: what one step does, and what the next one waits for. All
 * of it belongs to the holder of the batcher's role, but for the methods that say otherwise.
 */
@NullMarked
package io.sluice.batcher;

import org.jspecify.annotations.NullMarked;
