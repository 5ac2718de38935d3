/** Describes a set of settings, and holds a checked value for each of them. */
@NullMarked
package io.sluice.settings.schema;

import org.jspecify.annotations.NullMarked;
