package io.sluice.role;

import io.sluice.worker.Worker;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.UndeclaredThrowableException;

/**
 * Calls {@link BatcherRole#stepInFull} so that the JIT compiles it apart from its caller: it cannot
 * inline through a method handle that is not a constant.
 *
 * <p>Otherwise a worker's whole way becomes one compiled method, which takes most of a second to
 * make. Each first use of a rare branch in the batcher throws that away, and slows every lone batch
 * until it has been made again.
 */
final class FullStep {
  private static final MethodHandle STEP_IN_FULL = find();

  private final MethodHandle notConstant = STEP_IN_FULL;

  boolean take(BatcherRole role, Worker worker, boolean isBack) {
    try {
      return (boolean) notConstant.invokeExact(role, worker, isBack);
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new UndeclaredThrowableException(e);
    }
  }

  private static MethodHandle find() {
    MethodType type = MethodType.methodType(boolean.class, Worker.class, boolean.class);
    try {
      return MethodHandles.lookup().findVirtual(BatcherRole.class, "stepInFull", type);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(e.getMessage(), e);
    }
  }
}
