/**
 * Maps a {@link java.util.concurrent.Flow} through an engine. An item waits in the {@code
 * SubmissionQueue} until the engine accepts it, then in the {@code ResultQueue} until its result
 * can go to the subscriber. {@code ReadAhead} bounds the items in both.
 */
@NullMarked
package io.sluice.flow;

import org.jspecify.annotations.NullMarked;
