package dev.virga.dist;

import dev.virga.admin.option.ZooKeeperOptions;
import dev.virga.cluster.ClusterConfig;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "router",
    description = "Runs a router, which makes a cluster look like one large node.",
    footer = Environment.FOOTER)
@SuppressWarnings("NullAway.Init") // picocli sets the required options.
final class RouterCommand implements Callable<Integer> {
  @Mixin ListenOptions listen = new ListenOptions();

  @Option(
      names = {"-z", "--zookeeper"},
      required = true,
      paramLabel = "HOST:PORT,...",
      description = "ZooKeeper's servers, and at the end a /chroot if any.")
  String ensemble;

  @Option(
      names = "--service",
      required = true,
      paramLabel = "NAME",
      description = "The cluster to serve.")
  String service;

  @Option(
      names = "--node-timeout",
      paramLabel = "TIME",
      description = "How long a node may take before it counts as down (default: 700ms).")
  Duration nodeTimeout = RouterConfig.DEFAULT_NODE_TIMEOUT;

  @Option(
      names = "--zk-timeout",
      paramLabel = "TIME",
      description = "The router's ZooKeeper session timeout (default: 6s).")
  Duration sessionTimeout = ClusterConfig.DEFAULT_SESSION_TIMEOUT;

  @Option(
      names = "--stop-delay",
      paramLabel = "TIME",
      description =
          "How long to serve on after SIGTERM, while unready (default: 5s, or until nobody has used the router for 1s).")
  @Nullable Duration stopDelay;

  @Mixin RoutingOptions routing = new RoutingOptions();
  @Mixin WarmUp warmUp = new WarmUp();
  @Mixin GuardOptions guard = new GuardOptions();
  @Mixin ZooKeeperOptions zooKeeper = new ZooKeeperOptions();

  @Override
  public Integer call() {
    ClusterConfig cluster = zooKeeper.toConfig(ensemble, service, sessionTimeout);
    RouterConfig config =
        new RouterConfig(
            listen.toConfig().with(guard.toSecurity(true)),
            cluster,
            nodeTimeout,
            routing.splitsTransactions);
    warmUp.forRouter(config.listen());
    Router router = Router.start(config);
    Serving.onSecondSignal(router::hurry);
    Serving.announceHttp(router.httpAddress());
    return Serving.run(
        "router",
        router.address(),
        router.ready(),
        new CompletableFuture<>(),
        () -> {
          router.drain(stopDelay);
          router.close();
        });
  }
}
