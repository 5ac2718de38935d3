/**
 * Which thread does what. Cutting and delivering are roles with one holder at a time. Each has a
 * thread of its own, but while its work is short a worker borrows it, and so a batch costs one
 * wake-up and not three. The batcher's thread then stands by, in case user code holds a worker up.
 */
@NullMarked
package io.sluice.role;

import org.jspecify.annotations.NullMarked;
