package dev.virga.transport.socket;

import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.uring.IoUringIoHandler;
import java.util.concurrent.CompletableFuture;

/**
 * Netty's io_uring handler, kept from a fault of its 4.2 releases. When a loop ends, it cancels the
 * read of its wake-up signal and frees that read's buffer without waiting. The kernel may still
 * write there, which corrupts the C heap. With a wake-up pending, Netty waits for the read instead.
 */
final class SteadyUring extends ForwardingHandler {
  private SteadyUring(IoHandler netty) {
    super(netty);
  }

  static IoHandlerFactory newFactory() {
    IoHandlerFactory plain = IoUringIoHandler.newFactory();
    return executor -> new SteadyUring(plain.newHandler(executor));
  }

  @Override
  public void destroy() {
    // Netty ignores one from the loop's own thread.
    CompletableFuture.runAsync(this::wakeup, task -> new Thread(task, "virga-wakeup").start())
        .join();
    super.destroy();
  }
}
