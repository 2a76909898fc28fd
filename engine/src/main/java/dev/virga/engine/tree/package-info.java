/** The counted b+tree behind all four collections. Internal to the engine. */
@NullMarked
package dev.virga.engine.tree;

import org.jspecify.annotations.NullMarked;
