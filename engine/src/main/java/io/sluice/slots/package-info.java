/**
 * The numbered slots of the table: how many there are, which are free, and when and in what order
 * their callers came. Only the holder of the batcher's role changes anything here.
 */
@NullMarked
package io.sluice.slots;

import org.jspecify.annotations.NullMarked;
