/**
 * From ready entries to a running batch and back: when a batch is cut, and what follows its end,
 * its failure or its time-out. All of it belongs to the holder of the batcher's role.
 */
@NullMarked
package io.sluice.dispatch;

import org.jspecify.annotations.NullMarked;
