package dev.virga.router;

import dev.virga.transport.NodeLink;
import java.net.InetSocketAddress;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One node, as one event loop reaches it. */
final class Backend {
  private static final Logger log = LoggerFactory.getLogger(Backend.class);

  final String name;
  final NodeLink link;

  Backend(RouterWorker worker, String name, InetSocketAddress address) {
    this.name = name;
    link =
        new NodeLink(
            worker.loop,
            address,
            worker.router.config.nodeTimeout(),
            down -> {
              if (down) {
                log.warn(
                    "Node {} has timed out; its requests fail at once until it answers again",
                    name);
              } else {
                log.info("Node {} answers again", name);
              }
            });
  }
}
