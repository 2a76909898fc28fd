package dev.virga.cluster.znode;

import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import dev.virga.cluster.znode.ClusterState.Znode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.apache.zookeeper.AddWatchMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Op;
import org.apache.zookeeper.OpResult;
import org.apache.zookeeper.WatchedEvent;
import org.apache.zookeeper.Watcher;
import org.apache.zookeeper.ZooKeeper;
import org.apache.zookeeper.data.Stat;
import org.jspecify.annotations.Nullable;

/**
 * A copy of the znodes in a {@link Scope}, of which only those that changed are read again.
 *
 * <p>The copy is a snapshot although it is read in parts. ZooKeeper tells of a change before it
 * answers any later read, and its client passes events and answers on in that order. So if nothing
 * is marked as stale when an answer has come, the whole copy is as ZooKeeper was at that answer.
 * Events are lost only with the connection, and then all is read again.
 *
 * <p>For one thread at a time.
 */
final class Mirror {
  /** A record that lists 500 nodes has 11 KB, and ZooKeeper's limit for a reply is 1 MB. */
  private static final int ZNODES_PER_REQUEST = 32;

  private final Znodes znodes;
  private final Runnable onChange;
  private final Watcher watcher = this::hear;
  private final Set<String> stale = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean mayHaveMissedEvents = new AtomicBoolean();
  private final NavigableMap<String, Znode> copy = new TreeMap<>();
  private final Map<String, Stat> parents = new HashMap<>();

  /** The paths that have a watch in this session, and those of them that have been read since. */
  private final Set<String> watched = new HashSet<>();

  private final Set<String> loaded = new HashSet<>();
  private @Nullable ZooKeeper session;
  private @Nullable ClusterState last;

  Mirror(Znodes znodes, Runnable onChange) {
    this.znodes = znodes;
    this.onChange = onChange;
  }

  ClusterState readAll(ZooKeeper handle) throws KeeperException, InterruptedException {
    return read(handle, Scope.EVERYTHING, state -> Scope.EVERYTHING);
  }

  /** The state at some instant after this call began, with all that this very state calls for. */
  ClusterState read(ZooKeeper handle, Function<ClusterState, Scope> needs)
      throws KeeperException, InterruptedException {
    return read(handle, last == null ? Scope.of(Set.of()) : needs.apply(last), needs);
  }

  private ClusterState read(ZooKeeper handle, Scope guess, Function<ClusterState, Scope> needs)
      throws KeeperException, InterruptedException {
    if (!handle.equals(session)) {
      session = handle;
      watched.clear();
      loaded.clear();
    }
    handle.sync(znodes.cacheList());
    for (Scope scope = guess; ; ) {
      do {
        follow(handle, scope);
        readStale(handle);
      } while (!stale.isEmpty() || mayHaveMissedEvents.get());
      ClusterState state = stateOf(scope);
      last = state;
      Scope needed = needs.apply(state);
      if (scope.everything()
          || (!needed.everything() && scope.paths().containsAll(needed.paths()))) {
        return state;
      }
      scope = needed;
    }
  }

  private void hear(WatchedEvent event) {
    switch (event.getType()) {
      case NodeCreated, NodeDataChanged, NodeDeleted -> stale.add(event.getPath());
      case None -> mayHaveMissedEvents.set(true);
      default -> {
        return;
      }
    }
    onChange.run();
  }

  /** Moves the watches to this scope, and marks what is new in it as stale. */
  private void follow(ZooKeeper handle, Scope scope) throws KeeperException, InterruptedException {
    Set<String> wanted = new HashSet<>(scope.paths());
    wanted.addAll(List.of(znodes.cacheList(), znodes.settings(), znodes.summary(), znodes.lock()));
    if (scope.everything()) {
      wanted.addAll(List.of(znodes.nodes(), znodes.routers(), znodes.handOvers()));
    }
    if (mayHaveMissedEvents.getAndSet(false)) {
      loaded.clear();
    }
    loaded.retainAll(wanted);
    copy.keySet().removeIf(path -> !isLoaded(path));
    for (String path : Set.copyOf(Sets.difference(watched, wanted))) {
      watched.remove(path);
      unwatch(handle, path);
    }
    for (String path : Set.copyOf(Sets.difference(wanted, loaded))) {
      load(handle, path);
    }
  }

  private void load(ZooKeeper handle, String path) throws KeeperException, InterruptedException {
    boolean isParent = znodes.parents().contains(path);
    if (!watched.contains(path)) {
      handle.addWatch(
          path, watcher, isParent ? AddWatchMode.PERSISTENT_RECURSIVE : AddWatchMode.PERSISTENT);
      watched.add(path);
    }
    if (isParent) {
      childrenOf(handle, path).forEach(child -> stale.add(path + "/" + child));
    } else {
      stale.add(path);
    }
    loaded.add(path);
  }

  private static List<String> childrenOf(ZooKeeper handle, String path)
      throws KeeperException, InterruptedException {
    try {
      return handle.getChildren(path, false);
    } catch (KeeperException.NoNodeException e) {
      return List.of();
    }
  }

  private static void unwatch(ZooKeeper handle, String path)
      throws KeeperException, InterruptedException {
    try {
      handle.removeAllWatches(path, Watcher.WatcherType.Any, false);
    } catch (KeeperException.NoWatcherException e) {
      // Gone already, which is as good.
    }
  }

  private boolean isLoaded(String path) {
    return loaded.contains(path) || loaded.contains(path.substring(0, path.lastIndexOf('/')));
  }

  /** The parents are read each time, since nobody wants to hear of each ARCUS client. */
  private void readStale(ZooKeeper handle) throws KeeperException, InterruptedException {
    List<String> paths = new ArrayList<>(stale);
    paths.forEach(stale::remove);
    paths.removeIf(path -> !isLoaded(path));
    paths.addAll(znodes.parents());
    List<List<String>> parts = Lists.partition(paths, ZNODES_PER_REQUEST);
    boolean succeeded = false;
    try {
      List<BlockingQueue<Answer>> answers = parts.stream().map(part -> ask(handle, part)).toList();
      for (int i = 0; i < parts.size(); i++) {
        List<OpResult> results = answers.get(i).take().resultsOrThrow();
        for (int j = 0; j < results.size(); j++) {
          store(parts.get(i).get(j), results.get(j));
        }
      }
      succeeded = true;
    } finally {
      if (!succeeded) {
        stale.addAll(paths);
      }
    }
  }

  private record Answer(int code, @Nullable List<OpResult> results) {
    List<OpResult> resultsOrThrow() throws KeeperException {
      if (results == null) {
        throw KeeperException.create(KeeperException.Code.get(code));
      }
      return results;
    }
  }

  /** With a callback, since a call that blocks could return ahead of earlier events. */
  private static BlockingQueue<Answer> ask(ZooKeeper handle, List<String> paths) {
    BlockingQueue<Answer> answer = new ArrayBlockingQueue<>(1);
    handle.multi(
        paths.stream().map(Op::getData).toList(),
        (code, path, context, results) -> answer.add(new Answer(code, results)),
        null);
    return answer;
  }

  /** In a transaction of reads, each fails by itself. Only absence is an answer. */
  private void store(String path, OpResult result) throws KeeperException {
    if (result instanceof OpResult.GetDataResult found) {
      Stat stat = found.getStat();
      if (znodes.parents().contains(path)) {
        parents.put(path, stat);
      } else {
        Fields fields = Fields.parse(found.getData());
        copy.put(
            path, new Znode(fields, stat.getEphemeralOwner(), stat.getVersion(), stat.getMzxid()));
      }
    } else if (result instanceof OpResult.ErrorResult error
        && error.getErr() != KeeperException.Code.NONODE.intValue()) {
      throw KeeperException.create(KeeperException.Code.get(error.getErr()));
    } else {
      parents.remove(path);
      copy.remove(path);
    }
  }

  private ClusterState stateOf(Scope scope) {
    Znode settings = copy.get(znodes.settings());
    Stat clients = parents.get(znodes.clientList());
    return new ClusterState(
        copiesUnder(znodes.cacheList()),
        copiesUnder(znodes.nodes()),
        copiesUnder(znodes.routers()),
        copiesUnder(znodes.handOvers()),
        settings == null ? Fields.NONE : settings.fieldsOrNone(),
        clients != null && clients.getNumChildren() > 0,
        parents.size() == znodes.parents().size(),
        copy.get(znodes.summary()),
        scope.everything());
  }

  private Map<String, Znode> copiesUnder(String parent) {
    Map<String, Znode> children = new LinkedHashMap<>();
    copy.subMap(parent + '/', parent + (char) ('/' + 1))
        .forEach((path, znode) -> children.put(path.substring(parent.length() + 1), znode));
    return children;
  }
}
