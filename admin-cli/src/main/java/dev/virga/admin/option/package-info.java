/** Internal. Options that several commands share, some of them with the servers. */
@NullMarked
package dev.virga.admin.option;

import org.jspecify.annotations.NullMarked;
