/** Internal. The counted b+tree behind all four collections. */
@NullMarked
package dev.virga.engine.tree;

import org.jspecify.annotations.NullMarked;
