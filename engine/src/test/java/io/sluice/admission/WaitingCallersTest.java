package io.sluice.admission;

import io.sluice.testing.Background;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Script;
import java.lang.reflect.Field;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;

class WaitingCallersTest extends EngineFixture {
  private final Script<Integer> script = script();

  /**
   * A map as it is while the thread that added its entry is held up: others find the entry, but it
   * is counted only afterwards. No user code runs in between, so a test cannot stop a thread there.
   */
  @SuppressWarnings("serial")
  private static final class NotCountedYet<K, V> extends ConcurrentHashMap<K, V> {
    @Override
    public boolean isEmpty() {
      return true;
    }

    @Override
    public int size() {
      return 0;
    }
  }

  @Test
  void freedRoomWakesACallerWhoseLineIsNotCountedYet() throws ReflectiveOperationException {
    var engine = manual("buffer.max-bytes=100B", script.answering().sizeOf(item -> item));
    Object admission = field(engine, "admission").get(engine);
    Object waiting = field(admission, "waiting").get(admission);
    field(waiting, "lines").set(waiting, new NotCountedYet<>());
    engine.submit(60);
    var blocked = Background.call(() -> engine.submit(61)).awaitParked();

    settle();

    var admitted = blocked.result();
    settle();
    assertAnswered(admitted, 61);
  }

  private static Field field(Object owner, String name) throws NoSuchFieldException {
    Field field = owner.getClass().getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }
}
