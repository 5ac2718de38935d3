import io.sluice.Batch;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A batch that records its answers, as a user of 0.1.0 would write it. Frozen: do not edit. */
final class FakeBatch<T, R> implements Batch<T, R> {
  final Map<Integer, R> results = new HashMap<>();
  final Map<Integer, Throwable> errors = new HashMap<>();
  private final List<T> items;

  FakeBatch(List<T> items) {
    this.items = List.copyOf(items);
  }

  @Override
  public int size() {
    return items.size();
  }

  @Override
  public T get(int index) {
    return items.get(index);
  }

  @Override
  public List<T> items() {
    return items;
  }

  @Override
  public int callers(int index) {
    return 1;
  }

  @Override
  public void complete(int index, R result) {
    results.put(index, result);
  }

  @Override
  public void fail(int index, Throwable error) {
    errors.put(index, error);
  }

  @Override
  public void completeAll(R result) {
    for (int index = 0; index < size(); index++) {
      if (!results.containsKey(index) && !errors.containsKey(index)) {
        complete(index, result);
      }
    }
  }
}
