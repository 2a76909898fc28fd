/** Internal. One class for each command. */
@NullMarked
package dev.virga.admin.command;

import org.jspecify.annotations.NullMarked;
