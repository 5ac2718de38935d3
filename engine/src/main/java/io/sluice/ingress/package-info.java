/** The callers' side: the ingress ring, waiting for room on it, and their futures. */
@NullMarked
package io.sluice.ingress;

import org.jspecify.annotations.NullMarked;
