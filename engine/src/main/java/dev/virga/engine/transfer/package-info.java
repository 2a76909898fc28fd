/** Internal. Exports and imports whole items. */
@NullMarked
package dev.virga.engine.transfer;

import org.jspecify.annotations.NullMarked;
