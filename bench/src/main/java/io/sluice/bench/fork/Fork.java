package io.sluice.bench.fork;

import com.google.common.base.Throwables;
import io.sluice.ConfigException;
import io.sluice.SluiceConfig;
import io.sluice.bench.contenders.Entrant;
import io.sluice.bench.load.Contender;
import io.sluice.bench.load.FootprintHarness;
import io.sluice.bench.load.Harness;
import io.sluice.bench.load.Mode;
import io.sluice.bench.load.TimeShare;
import io.sluice.bench.load.Trial;
import io.sluice.bench.load.TrialException;
import io.sluice.bench.load.Work;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;

/**
 * The main class of a forked JVM. It reads an entrant, a trial and a time share from standard
 * input, and writes a measurement, or why there is none, to the file named by its first argument.
 * It ends when the process named by the second does.
 */
public final class Fork {
  static final Duration PATIENCE = Duration.ofSeconds(30);

  private Fork() {}

  public static void main(String[] args) throws Exception {
    // A contender whose thread has died would otherwise keep the trial waiting.
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, error) -> {
          System.err.println(thread.getName() + ": " + Throwables.getStackTraceAsString(error));
          Runtime.getRuntime().halt(1);
        });
    ObjectInputStream in = new ObjectInputStream(System.in);
    Entrant entrant = (Entrant) in.readObject();
    Trial trial = (Trial) in.readObject();
    TimeShare share = (TimeShare) in.readObject();
    haltWith(Long.parseLong(args[1]));

    Object answer;
    try {
      answer = run(entrant, trial, share);
    } catch (TrialException | ConfigException e) {
      answer = String.valueOf(e.getMessage());
    }
    try (var out = new ObjectOutputStream(Files.newOutputStream(Path.of(args[0])))) {
      out.writeObject(answer);
    }
    System.exit(0);
  }

  private static Object run(Entrant entrant, Trial trial, TimeShare share)
      throws InterruptedException {
    SluiceConfig config = trial.config();
    Function<Work, Contender> factory = work -> entrant.start(config, trial.producers(), work);
    if (trial.mode() == Mode.FOOTPRINT) {
      Work shared = new Work(0);
      return FootprintHarness.run(
          FootprintHarness.INSTANCES, () -> factory.apply(shared), PATIENCE);
    }
    return Harness.run(trial, factory, PATIENCE, share);
  }

  /** Ends this JVM when its parent ends. The parent is named, since an orphan has another. */
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows a halt.
  public static void haltWith(long parentPid) {
    Runnable halt = () -> Runtime.getRuntime().halt(1);
    ProcessHandle.of(parentPid).ifPresentOrElse(parent -> parent.onExit().thenRun(halt), halt);
  }
}
