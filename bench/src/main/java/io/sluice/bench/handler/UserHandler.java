package io.sluice.bench.handler;

import com.google.common.base.Throwables;
import io.sluice.Sluice;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The user's class. Its two methods are found by name, so that it needs no type but the engine's
 * and can live in the user's own build. They may be static, and need not be public.
 */
final class UserHandler {
  private static final String EXPECTED =
      "expected a class with the methods Sluice.Builder<T, R> builder() and T item(long n)";

  private final HandlerSpec spec;
  private final Method itemMethod;
  private final @Nullable Object instance;
  private final Sluice.Builder<Object, Object> builder;
  private final AtomicLong itemCount = new AtomicLong();
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile boolean stopped;

  /** Loads the class, makes an instance if it needs one, and calls {@code builder()}, once. */
  @SuppressWarnings("unchecked") // The items come from the same class as the builder.
  UserHandler(HandlerSpec spec) {
    this.spec = spec;
    Class<?> type = call(spec, "loading it", () -> find(spec));
    Method builderMethod = method(type, "builder").orElseThrow();
    itemMethod =
        method(type, "item", long.class)
            .orElseThrow(() -> new HandlerException("it has no method item(long); " + EXPECTED));
    boolean allStatic = Modifier.isStatic(builderMethod.getModifiers() & itemMethod.getModifiers());
    Object made = allStatic ? null : call(spec, "its constructor", () -> instantiate(type));
    instance = made;
    try {
      if (!(call(spec, "builder()", () -> builderMethod.invoke(made))
          instanceof Sluice.Builder<?, ?> given)) {
        throw new HandlerException("builder() returned no Sluice.Builder; " + EXPECTED);
      }
      builder = (Sluice.Builder<Object, Object>) given;
    } catch (HandlerException e) {
      closeAfterFailure();
      throw e;
    }
  }

  private static Class<?> find(HandlerSpec spec) {
    List<Class<?>> found = new ArrayList<>();
    for (String name : spec.classNames()) {
      try {
        Class<?> type = Class.forName(name, false, UserHandler.class.getClassLoader());
        method(type, "builder").ifPresent(unused -> found.add(type));
      } catch (ClassNotFoundException e) {
        throw new HandlerException(
            "no such class on --class-path; give its full name, or the path of a .java file");
      }
    }
    if (found.size() != 1) {
      throw new HandlerException(
          (found.isEmpty() ? "it has no method builder(); " : "several classes have builder(); ")
              + EXPECTED);
    }
    return found.get(0);
  }

  private static Optional<Method> method(Class<?> type, String name, Class<?>... parameters) {
    Optional<Method> found =
        Stream.<Class<?>>iterate(type, each -> each != null, Class::getSuperclass)
            .flatMap(each -> Arrays.stream(each.getDeclaredMethods()))
            .filter(each -> each.getName().equals(name))
            .filter(each -> Arrays.equals(each.getParameterTypes(), parameters))
            .findFirst();
    found.ifPresent(each -> each.setAccessible(true));
    return found;
  }

  private static Object instantiate(Class<?> type) throws ReflectiveOperationException {
    try {
      Constructor<?> constructor = type.getDeclaredConstructor();
      constructor.setAccessible(true);
      return constructor.newInstance();
    } catch (NoSuchMethodException e) {
      throw new HandlerException("it needs a constructor without parameters, or static methods");
    }
  }

  Sluice.Builder<Object, Object> builder() {
    return builder;
  }

  /** Returns the next item. No number is asked for twice, so that keys can be unique. */
  Object nextItem() {
    if (stopped) {
      throw new HandlerException("it was stopped");
    }
    long number = itemCount.getAndIncrement();
    Object item;
    try {
      item = itemMethod.invoke(instance, number);
    } catch (ReflectiveOperationException e) {
      throw failure(spec, "item(" + number + ")", e);
    }
    if (item == null) {
      throw new HandlerException("item(" + number + ") returned null; it is called without end");
    }
    return item;
  }

  /** Makes {@link #nextItem} throw from now on. */
  void stopItems() {
    stopped = true;
  }

  /** Only prints an error, which must not hide the failure that came first. */
  void closeAfterFailure() {
    try {
      close();
    } catch (HandlerException e) {
      System.err.println(e.getMessage());
    }
  }

  /** Closes the instance once, if it can be closed. */
  void close() {
    if (instance instanceof AutoCloseable closeable && !closed.getAndSet(true)) {
      try {
        closeable.close();
      } catch (Exception e) {
        throw failure(spec, "close()", e);
      }
    }
  }

  /** Puts an error on one line, with its root cause and the user's line that led to it. */
  String describe(Throwable error) {
    return describe(spec, error);
  }

  private static String describe(HandlerSpec spec, Throwable error) {
    List<Throwable> chain = Throwables.getCausalChain(error);
    String root = chain.get(chain.size() - 1).toString();
    String place =
        chain.stream()
            .flatMap(each -> Arrays.stream(each.getStackTrace()))
            .filter(spec::owns)
            .findFirst()
            .map(frame -> ", at " + frame.getFileName() + ":" + frame.getLineNumber())
            .orElse("");
    return error + (error.toString().contains(root) ? "" : ", caused by " + root) + place;
  }

  private static <T> T call(HandlerSpec spec, String what, Callable<T> code) {
    try {
      return code.call();
    } catch (HandlerException e) {
      throw e;
    } catch (Exception | LinkageError e) {
      throw failure(spec, what, e);
    }
  }

  private static HandlerException failure(HandlerSpec spec, String what, Throwable error) {
    Throwable cause = error.getCause();
    Throwable thrown = error instanceof InvocationTargetException && cause != null ? cause : error;
    return new HandlerException(what + " threw " + describe(spec, thrown));
  }
}
