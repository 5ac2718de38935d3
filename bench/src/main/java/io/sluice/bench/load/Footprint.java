package io.sluice.bench.load;

import java.io.Serializable;

/**
 * What many instances of a contender hold once each has served an item. The names of the components
 * are part of the stored results.
 *
 * @param wanted how many instances were to be built
 * @param fitted how many of them the heap had room for
 * @param heapBytes the size of that heap
 * @param bytesEach the live heap that each instance added
 * @param threads the live threads that all of them added
 */
public record Footprint(int wanted, int fitted, long heapBytes, long bytesEach, int threads)
    implements Serializable {}
