package dev.virga.transport.socket;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import io.netty.channel.IoRegistration;

/** One of Netty's handlers, for a subclass to mend. */
abstract class ForwardingHandler implements IoHandler {
  private final IoHandler netty;

  ForwardingHandler(IoHandler netty) {
    this.netty = netty;
  }

  @Override
  public IoRegistration register(IoHandle handle) throws Exception {
    return netty.register(handle);
  }

  @Override
  public void initialize() {
    netty.initialize();
  }

  @Override
  public int run(IoHandlerContext context) {
    return netty.run(context);
  }

  @Override
  public void prepareToDestroy() {
    netty.prepareToDestroy();
  }

  @Override
  public void destroy() {
    netty.destroy();
  }

  @Override
  public void wakeup() {
    netty.wakeup();
  }

  @Override
  public boolean isCompatible(Class<? extends IoHandle> handleType) {
    return netty.isCompatible(handleType);
  }
}
