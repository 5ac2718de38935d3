package io.sluice.worker;

import io.sluice.completion.CompletionRing;
import io.sluice.job.Inbox;
import io.sluice.job.Job;
import io.sluice.job.Observation;
import io.sluice.setup.Context;
import io.sluice.setup.Errors;
import io.sluice.setup.Failure;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Calls the handler for a job, sees that every entry has an answer, and sends the job on: to the
 * batcher, and unless it {@link Job#returnsToBatcher}, also to the completion ring.
 */
public final class JobRunner {
  /** Where a job has been sent by the thread that ran it, which has to see that it is taken. */
  public enum Sent {
    NOWHERE,
    TO_BATCHER,
    TO_COMPLETER
  }

  private final Handler handler;
  private final boolean readsRealTime;
  private final Context context;
  private final Inbox reports;
  private final CompletionRing completions;
  private final Runnable wakeOthers;
  private final Consumer<Throwable> onInternalError;

  /**
   * Makes a runner.
   *
   * @param wakeOthers has other threads take a job from here, where this one cannot
   */
  public JobRunner(
      Handler handler,
      Context context,
      Inbox reports,
      CompletionRing completions,
      Runnable wakeOthers,
      Consumer<Throwable> onInternalError) {
    this.wakeOthers = wakeOthers;
    this.handler = handler;
    this.readsRealTime = context.clock() == context.realTime();
    this.context = context;
    this.reports = reports;
    this.completions = completions;
    this.onInternalError = onInternalError;
  }

  /** Runs a job on its worker's thread. The job may be in use again by the time this returns. */
  public Sent run(Job job, Worker worker) {
    if (job.startedAt == 0) {
      job.startedAt = context.clock().now();
    }
    if (!job.call.begin()) {
      return Sent.NOWHERE;
    }
    CompletionStage<?> stage = null;
    Throwable thrown = null;
    try {
      stage = handler.call(job);
    } catch (Throwable e) {
      thrown = e;
    }
    if (!context.code().async()) {
      return finish(job, thrown, worker);
    }
    if (job.call.awaitStage()) {
      job.attaching = Thread.currentThread();
      follow(job, stage, thrown);
      job.attaching = null;
    }
    return job.call.isFinished() ? destination(job) : Sent.NOWHERE;
  }

  private static Sent destination(Job job) {
    return job.returnsToBatcher() ? Sent.TO_BATCHER : Sent.TO_COMPLETER;
  }

  private Sent finish(Job job, @Nullable Throwable thrown, Worker worker) {
    long now = context.clock().now();
    boolean hasGap = job.answers.unanswered(job.slots.size()) > 0;
    Failure failure = hasGap ? failure(thrown, "returned") : null;
    if (hasGap || thrown != null || job.answers.mayHaveFailed()) {
      noteFailures(job, thrown, hasGap);
    }
    endObservation(job, thrown, failure);
    if (!job.call.finish()) {
      return Sent.NOWHERE;
    }
    if (failure != null) {
      job.answers.putRest(failure);
    }
    if (thrown == null && job.observation == null && readsRealTime) {
      worker.freshTime = now;
    }
    return sendOn(job, now, failure, thrown, true);
  }

  private void follow(Job job, @Nullable CompletionStage<?> stage, @Nullable Throwable thrown) {
    if (thrown != null) {
      finishStage(job, thrown);
    } else if (stage == null) {
      finishStage(job, new NullPointerException("the handler returned a null stage"));
    } else {
      try {
        var unused = stage.whenComplete((result, error) -> finishStage(job, unwrap(error)));
      } catch (Throwable e) {
        finishStage(job, e);
      }
    }
  }

  /** Runs on whichever thread completes the stage, where an exception would go unseen. */
  private void finishStage(Job job, @Nullable Throwable thrown) {
    try {
      Failure failure =
          job.answers.hasGap(job.slots.size()) ? failure(thrown, "completed its stage") : null;
      if (job.call.isOpen()) {
        noteFailures(job, thrown, failure != null);
      }
      endObservation(job, thrown, failure);
      if (job.call.finishStage()) {
        job.answers.seal(job.slots.size(), failure);
        long now = job.startedAt;
        try {
          now = context.clock().now();
        } finally {
          // Nobody else will send on a job that has finished.
          sendOn(job, now, failure, thrown, job.attaching == Thread.currentThread());
        }
      }
    } catch (Throwable e) {
      onInternalError.accept(e);
    }
  }

  /** Comes before the call finishes, so that a time-out or a forced close covers the listeners. */
  private static void endObservation(Job job, @Nullable Throwable thrown, @Nullable Failure rest) {
    Observation observation = job.observation;
    if (observation == null || !job.call.isOpen()) {
      return;
    }
    Throwable error = thrown == null ? null : Failure.unwrap(thrown);
    for (int index = 0; error == null && index < observation.size; index++) {
      Object answer = job.answers.get(index);
      error = (answer != null ? answer : rest) instanceof Failure f ? f.error() : null;
    }
    observation.end(error);
  }

  private void noteFailures(Job job, @Nullable Throwable thrown, boolean hasGap) {
    Errors errors = context.errors();
    boolean failed = hasGap || thrown != null;
    boolean pushedBack = thrown != null && errors.pushback(thrown) != null;
    for (int index = 0; !pushedBack && index < job.slots.size(); index++) {
      if (job.answers.get(index) instanceof Failure failure) {
        failed = true;
        pushedBack = errors.pushback(failure.error()) != null;
      }
    }
    job.failed |= failed;
    job.pushedBack |= pushedBack;
  }

  private Sent sendOn(
      Job job, long now, @Nullable Failure failure, @Nullable Throwable thrown, boolean onWorker) {
    job.endedAt = now;
    if (thrown != null) {
      job.thrown = failure != null ? failure : new Failure(thrown);
    } else if (failure != null) {
      job.unanswered = failure;
    }
    Sent sent = destination(job);
    if (sent == Sent.TO_BATCHER) {
      reports.add(job.finished);
    } else {
      // The report frees the job's keys, whose next batch should not be delivered first. And the
      // batcher must hear that a job has finished before it hears that it was delivered.
      long place = completions.claim();
      try {
        reports.add(job.finished);
      } finally {
        completions.publish(place, job);
      }
    }
    boolean noCallerLearnsOfIt = thrown != null && failure == null;
    if (!onWorker || noCallerLearnsOfIt) {
      wakeOthers.run();
    }
    if (thrown != null && noCallerLearnsOfIt) {
      context.code().onError().accept(Failure.unwrap(thrown));
    }
    return sent;
  }

  private Failure failure(@Nullable Throwable thrown, String ended) {
    return new Failure(
        thrown != null
            ? thrown
            : new IllegalStateException(
                "the handler of engine '%s' %s and left this entry unanswered"
                    .formatted(context.name(), ended)));
  }

  /** Whether a stage wraps its error depends on how it was derived, and not on the handler. */
  private static @Nullable Throwable unwrap(@Nullable Throwable error) {
    return error instanceof CompletionException && error.getCause() != null
        ? error.getCause()
        : error;
  }
}
