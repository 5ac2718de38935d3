import io.sluice.Callback;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceStats;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** An engine that answers at once, as a user of 0.1.0 would write it. Frozen: do not edit. */
final class FakeSluice<T, R> implements Sluice<T, R> {
  private final Function<T, R> answer;

  FakeSluice(Function<T, R> answer) {
    this.answer = answer;
  }

  @Override
  public CompletableFuture<R> submit(T item) {
    return CompletableFuture.completedFuture(answer.apply(item));
  }

  @Override
  public void submit(T item, Callback<T, R> callback) {
    callback.onComplete(item, answer.apply(item), null);
  }

  @Override
  public Optional<CompletableFuture<R>> trySubmit(T item) {
    return Optional.of(submit(item));
  }

  @Override
  public boolean trySubmit(T item, Callback<T, R> callback) {
    submit(item, callback);
    return true;
  }

  @Override
  public void submitAll(List<? extends T> items, Callback<T, R> callback) {
    items.forEach(item -> submit(item, callback));
  }

  @Override
  public CompletableFuture<Void> flush() {
    return CompletableFuture.completedFuture(null);
  }

  @Override
  public void reconfigure(SluiceConfig config) {}

  @Override
  public SluiceStats stats() {
    throw new UnsupportedOperationException("a fake keeps no statistics");
  }

  @Override
  public int poll() {
    return 0;
  }

  @Override
  public void close() {}

  @Override
  public boolean close(Duration timeout) {
    return true;
  }
}
