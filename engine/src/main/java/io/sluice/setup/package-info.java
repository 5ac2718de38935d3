/** What every other package needs: an engine's settings, its user's code, and its errors. */
@NullMarked
package io.sluice.setup;

import org.jspecify.annotations.NullMarked;
