/** The way into the cache: {@link dev.virga.engine.store.Engine}, with its settings and figures. */
@NullMarked
package dev.virga.engine.store;

import org.jspecify.annotations.NullMarked;
