package io.sluice.role;

import io.sluice.wait.Stage;
import io.sluice.wait.Waiter;

/** The completer's own thread. */
record CompleterLoop(CompleterRole role, Waiter waiter) implements Stage {
  @Override
  public int step() {
    return role.deliverOne();
  }

  @Override
  public boolean hasWork() {
    return role.needsHolder() || finished();
  }

  @Override
  public boolean finished() {
    return role.isFinished();
  }
}
