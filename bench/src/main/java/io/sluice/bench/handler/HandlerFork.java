package io.sluice.bench.handler;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Objects.requireNonNull;

import io.sluice.ConfigException;
import io.sluice.bench.fork.Fork;
import io.sluice.bench.load.Trial;
import io.sluice.bench.load.TrialException;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/**
 * The main class of the JVM that runs the user's handler, with the arguments of {@link Fork}. It
 * reads requests from standard input: a {@link HandlerSpec}, which it answers with the builder's
 * settings; any number of trials; and last a null, for which it closes the handler. Each answer
 * appears whole in the answer file. A string says why there is none, and this JVM then ends.
 */
public final class HandlerFork {
  /** Less than the parent waits before it kills this JVM. */
  private static final long ABORT_MILLIS = 4000;

  private final ExecutorService tasks = Executors.newSingleThreadExecutor();
  private final Path answerFile;
  private final HangWatch watch;
  private volatile @Nullable HandlerRunner runner;
  private volatile boolean exiting;

  private HandlerFork(HandlerSpec spec, Path answerFile) {
    this.answerFile = answerFile;
    watch = new HangWatch(spec, () -> Optional.ofNullable(runner).flatMap(HandlerRunner::stats));
  }

  public static void main(String[] args) throws Exception {
    Fork.haltWith(Long.parseLong(args[1]));
    var requests = new ObjectInputStream(System.in);
    System.setIn(InputStream.nullInputStream());
    HandlerSpec spec = (HandlerSpec) requests.readObject();
    try {
      new HandlerFork(spec, Path.of(args[0])).serve(spec, requests);
    } catch (IOException parentHasGone) {
      Runtime.getRuntime().halt(1);
    }
    System.exit(0);
  }

  private void serve(HandlerSpec spec, ObjectInputStream requests)
      throws IOException, ClassNotFoundException, InterruptedException {
    Runtime.getRuntime().addShutdownHook(new Thread(this::abort));
    boolean well =
        answer(
            () -> {
              var loaded = new HandlerRunner(spec);
              runner = loaded;
              return new HashMap<>(loaded.buildersSettings().toMap());
            });
    while (well && requests.readObject() instanceof Trial trial) {
      well = answer(() -> requireNonNull(runner).measure(trial));
    }
    if (well) {
      answer(
          () -> {
            requireNonNull(runner).close();
            return true;
          });
    }
  }

  /** Closes the handler after a failure or a signal. Its code may hang, so the wait is bounded. */
  private void abort() {
    exiting = true;
    var closer = new Thread(() -> Optional.ofNullable(runner).ifPresent(HandlerRunner::abort));
    closer.start();
    try {
      closer.join(ABORT_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns false if the task failed. */
  private boolean answer(Callable<Object> task) throws IOException, InterruptedException {
    Object answer;
    try {
      answer = watch.await(tasks.submit(task));
    } catch (HandlerException hang) {
      answer = explain(hang);
    } catch (ExecutionException e) {
      answer = explain(requireNonNull(e.getCause()));
    }
    if (exiting) {
      // The task was cut short, and the exit status says more than its answer.
      return false;
    }
    Path draft = answerFile.resolveSibling(answerFile.getFileName() + ".draft");
    try (var out = new ObjectOutputStream(Files.newOutputStream(draft))) {
      out.writeObject(answer);
    }
    Files.move(draft, answerFile, ATOMIC_MOVE);
    return !(answer instanceof String);
  }

  private static String explain(Throwable error) {
    boolean speaksForItself =
        error instanceof HandlerException
            || error instanceof TrialException
            || error instanceof ConfigException;
    return speaksForItself ? String.valueOf(error.getMessage()) : error.toString();
  }
}
