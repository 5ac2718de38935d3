/** The {@code compare} command: Sluice against its peers, and against an older release. */
@NullMarked
package io.sluice.bench.compare;

import org.jspecify.annotations.NullMarked;
