package io.sluice.testing;

import com.lmax.disruptor.Sequencer;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

/** Holds a caller up between its claim and its publication, where no user code runs. */
public record StallingSequencer(Sequencer real, Runnable afterClaim) implements InvocationHandler {
  public static Sequencer around(Sequencer real, Runnable afterClaim) {
    return (Sequencer)
        Proxy.newProxyInstance(
            Sequencer.class.getClassLoader(),
            new Class<?>[] {Sequencer.class},
            new StallingSequencer(real, afterClaim));
  }

  @Override
  public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
    Object result;
    try {
      result = method.invoke(real, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
    if (method.getName().equals("tryNext")) {
      afterClaim.run();
    }
    return result;
  }
}
