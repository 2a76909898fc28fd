/**
 * Internal. Items in their shards: the layout, the index, prefixes, and what each write notes for
 * eviction and expiry.
 */
@NullMarked
package dev.virga.engine.item;

import org.jspecify.annotations.NullMarked;
