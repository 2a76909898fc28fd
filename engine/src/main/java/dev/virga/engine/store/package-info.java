/** The cache itself. {@link dev.virga.engine.store.Engine} is the way in. */
@NullMarked
package dev.virga.engine.store;

import org.jspecify.annotations.NullMarked;
