package dev.virga.engine.smget;

import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMerge;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.engine.api.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** A copy of a tree, and the plainest reading of what it gives to an smget. */
record WholeTree(Slice key, Attributes attributes, List<Hit> elements) {
  static WholeTree read(Store store, Slice key) {
    List<Hit> elements = new ArrayList<>();
    ElementSink sink =
        new ElementSink() {
          @Override
          public boolean reserve(long bytes) {
            return true;
          }

          @Override
          public void begin(ItemType type, int flags, int count) {}

          @Override
          public void beginAround(int position, int flags, int count, int index) {}

          @Override
          public void element(Element element) {
            elements.add(
                new Hit(key, 0, element.bkey(), element.eflag().copy(), element.value().toSlice()));
          }
        };
    store.btrees().getByPosition(key, false, 0, Integer.MAX_VALUE, sink);
    return new WholeTree(key, store.items().attributes(key), elements);
  }

  void feed(SmgetMerge merge, BTreeQuery query, SmgetMode mode) {
    if (attributes == null) {
      merge.miss(key, Outcome.NOT_FOUND);
      return;
    }
    if (elements.isEmpty()) {
      return;
    }
    BkeyRange range = query.range();
    List<Hit> inRange =
        elements.stream()
            .filter(
                hit ->
                    merge.scanOrder(range.from(), hit.bkey()) <= 0
                        && merge.scanOrder(hit.bkey(), range.to()) <= 0)
            .sorted((left, right) -> merge.scanOrder(left.bkey(), right.bkey()))
            .toList();
    List<Hit> matches =
        inRange.stream()
            .filter(hit -> query.filter() == null || query.filter().matches(hit.eflag()))
            .toList();
    if (attributes.btree().trimmed()) {
      boolean below = attributes.collection().overflowAction().trimsSmallest();
      Bkey edge = below ? attributes.btree().minBkey() : attributes.btree().maxBkey();
      Predicate<Bkey> isTrimmed = bkey -> Integer.signum(bkey.compareTo(edge)) == (below ? -1 : 1);
      boolean startsInside = isTrimmed.test(range.from());
      boolean isCut =
          isTrimmed.test(range.to())
              || (range.isDescending() == below && range.to().equals(edge) && inRange.size() == 1);
      if (mode == SmgetMode.LEGACY && (startsInside || (isCut && matches.isEmpty()))) {
        merge.fail(Outcome.OUT_OF_RANGE);
      } else if (startsInside) {
        merge.miss(key, Outcome.OUT_OF_RANGE);
        return;
      } else if (isCut && mode == SmgetMode.LEGACY) {
        merge.stopAt(matches.get(matches.size() - 1).bkey());
      } else if (isCut) {
        merge.cut(key, edge);
      }
    }
    matches.stream().takeWhile(hit -> merge.wants(hit.bkey(), key)).forEach(merge::offer);
  }
}
