/** Reads settings from files, maps and environment variables, and reloads an edited file. */
@NullMarked
package io.sluice.settings.source;

import org.jspecify.annotations.NullMarked;
