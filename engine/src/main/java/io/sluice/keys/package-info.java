/** Finding the entry that has a key. All of it belongs to the holder of the batcher's role. */
@NullMarked
package io.sluice.keys;

import org.jspecify.annotations.NullMarked;
