/** Value formats: how a count, a duration, a rate or a choice is parsed, checked and printed. */
@NullMarked
package io.sluice.settings;

import org.jspecify.annotations.NullMarked;
