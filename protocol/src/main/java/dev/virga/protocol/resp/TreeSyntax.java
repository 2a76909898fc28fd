package dev.virga.protocol.resp;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.Delta;
import dev.virga.engine.api.EflagUpdate;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResume;
import dev.virga.engine.api.Store;
import dev.virga.protocol.command.BTreeCommand;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Parses the commands on b+trees. */
final class TreeSyntax {
  private static final Set<String> OF_INSERT =
      Stream.concat(TreeOptions.OF_CREATION.stream(), Stream.of("EFLAG", "CREATE", "GETTRIM"))
          .collect(Collectors.toUnmodifiableSet());
  private static final Set<String> OF_UPDATE = Set.of("VALUE", "EFLAG", "NOEFLAG", "EFLAGOP");
  private static final Set<String> OF_ADJUST = Set.of("INITIAL", "EFLAG");
  private static final Set<String> OF_DELETE = Set.of("FILTER", "COUNT", "DROP");
  private static final Set<String> OF_GET = Set.of("FILTER", "OFFSET", "COUNT", "DELETE", "DROP");
  private static final Set<String> OF_COUNT = Set.of("FILTER");
  private static final Set<String> OF_POSITION = Set.of("ASC", "DESC");
  private static final Set<String> OF_AROUND = Set.of("ASC", "DESC", "COUNT");
  private static final Set<String> OF_MGET = Set.of("FILTER", "OFFSET", "COUNT");
  private static final Set<String> OF_SMGET =
      Set.of("FILTER", "OFFSET", "COUNT", "UNIQUE", "DUPLICATE", "AFTER", "WITHFLAGS");

  private TreeSyntax() {}

  static Command create(RespArguments in) {
    return new ItemCommand.Create(
        treeKey(in, 1), ItemType.BTREE, afterKey(in).read(TreeOptions.OF_CREATION).spec());
  }

  static Command insert(RespArguments in, boolean replace) {
    TreeOptions rest = afterKey(in);
    Bkey bkey = rest.bkey();
    Slice value = rest.element();
    if (!rest.read(OF_INSERT).creates && rest.creationOption != null) {
      throw new RespError(
          "ERR " + rest.creationOption + " needs CREATE; SETATTR changes a tree that exists");
    }
    BTrees.Entry entry =
        new BTrees.Entry(bkey, rest.eflag == null ? Slice.EMPTY : rest.eflag, value);
    Command insert =
        new BTreeCommand.Insert(treeKey(in, 1), entry, replace, rest.creates ? rest.spec() : null);
    return rest.getsTrimmed ? new RespRequest.Worded(insert, Wording.CHANGED_AND_TRIMMED) : insert;
  }

  static Command update(RespArguments in) {
    TreeOptions rest = afterKey(in);
    Bkey bkey = rest.bkey();
    Slice eflag = rest.read(OF_UPDATE).eflag;
    if (eflag != null && rest.eflagUpdate != null) {
      throw new RespError("ERR EFLAGOP cannot be given with EFLAG or NOEFLAG");
    }
    return new BTreeCommand.Update(
        in.key(),
        bkey,
        eflag == null ? rest.eflagUpdate : new EflagUpdate.Replace(eflag),
        rest.value);
  }

  static Command adjust(RespArguments in, boolean increment) {
    TreeOptions rest = afterKey(in);
    Bkey bkey = rest.bkey();
    Delta delta = new Delta(increment, rest.unsigned("an amount"));
    Long initial = rest.read(OF_ADJUST).initial;
    if (initial == null && rest.eflag != null) {
      throw new RespError("ERR EFLAG needs INITIAL; BOP.UPDATE changes an element that exists");
    }
    return new BTreeCommand.Adjust(
        in.key(),
        bkey,
        delta,
        initial == null
            ? null
            : new BTrees.Initial(initial, rest.eflag == null ? Slice.EMPTY : rest.eflag));
  }

  static Command delete(RespArguments in) {
    TreeOptions rest = afterKey(in);
    BkeyRange range = rest.range();
    BTreeQuery query = rest.read(OF_DELETE).query(range, 0);
    return new BTreeCommand.Delete(
        in.key(), query, rest.removal == Removal.DROP ? Removal.DROP : Removal.DELETE);
  }

  static Command get(RespArguments in) {
    TreeOptions rest = afterKey(in);
    BkeyRange range = rest.range();
    BTreeQuery query = rest.read(OF_GET).query(range, 0);
    Command read = new BTreeCommand.Read(in.key(), query, rest.removal);
    return rest.removal == Removal.DROP
        ? new RespRequest.Worded(read, Wording.TREE_AND_DROPPED)
        : read;
  }

  static Command count(RespArguments in) {
    TreeOptions rest = afterKey(in);
    return new BTreeCommand.Count(in.key(), rest.range(), rest.read(OF_COUNT).filter);
  }

  static Command position(RespArguments in) {
    TreeOptions rest = afterKey(in);
    return new BTreeCommand.Position(in.key(), rest.bkey(), rest.read(OF_POSITION).descending);
  }

  static Command byPosition(RespArguments in) {
    TreeOptions rest = afterKey(in);
    int from = rest.natural("a position");
    int to = rest.hasNumberOrEnd() ? rest.natural("a position") : from;
    return new BTreeCommand.ReadByPosition(in.key(), rest.read(OF_POSITION).descending, from, to);
  }

  static Command around(RespArguments in) {
    TreeOptions rest = afterKey(in);
    Bkey bkey = rest.bkey();
    atMost(BTreeCommand.MAX_NEIGHBOURS, rest.read(OF_AROUND).count, "COUNT");
    return new BTreeCommand.ReadAround(in.key(), bkey, rest.descending, rest.count);
  }

  static Command mget(RespArguments in) {
    List<Slice> keys = keys(in, BTreeCommand.MAX_MGET_KEYS);
    TreeOptions rest = new TreeOptions(in, 2 + keys.size());
    BkeyRange range = rest.range();
    atMost(BTreeCommand.MAX_MGET_ELEMENTS, rest.read(OF_MGET).count, "COUNT");
    return new BatchCommand.ReadTrees(keys, rest.query(range, BTreeCommand.MAX_MGET_ELEMENTS));
  }

  static Command smget(RespArguments in) {
    List<Slice> keys = keys(in, BTreeCommand.MAX_SMGET_KEYS);
    TreeOptions rest = new TreeOptions(in, 2 + keys.size());
    BkeyRange range = rest.range();
    SmgetResume after = rest.read(OF_SMGET).after;
    if (after != null && after.bkey().isHex() != range.isHex()) {
      throw new RespError("ERR the bkey of AFTER and the range must both be integers, or both hex");
    }
    BTreeQuery query =
        rest.query(range, Math.max(1, BTreeCommand.MAX_SMGET_ELEMENTS - rest.offset));
    atMost(
        BTreeCommand.MAX_SMGET_ELEMENTS,
        (long) query.offset() + query.count(),
        "OFFSET and COUNT together");
    Command smget =
        new BatchCommand.Smget(
            keys, query, rest.unique ? SmgetMode.UNIQUE : SmgetMode.DUPLICATE, after);
    return rest.withFlags ? new RespRequest.Worded(smget, Wording.WITH_FLAGS) : smget;
  }

  private static TreeOptions afterKey(RespArguments in) {
    return new TreeOptions(in, 2);
  }

  private static List<Slice> keys(RespArguments in, int most) {
    int count = (int) new TreeOptions(in, 1).number("a numkeys", 1, most);
    if (2 + count >= in.count()) {
      throw new RespError(
          "ERR numkeys is " + count + ", so that many keys and then a range must follow");
    }
    for (int i = 2; i < 2 + count; i++) {
      treeKey(in, i);
    }
    return in.words().subList(2, 2 + count);
  }

  private static Slice treeKey(RespArguments in, int index) {
    Slice key = in.get(index);
    if (key.isEmpty() || key.length() > Store.MAX_KEY_BYTES) {
      throw new RespError("ERR the key of a b+tree has 1 to " + Store.MAX_KEY_BYTES + " bytes");
    }
    return key;
  }

  private static void atMost(int most, long number, String what) {
    if (number > most) {
      throw new RespError("ERR " + what + " may be at most " + most);
    }
  }
}
