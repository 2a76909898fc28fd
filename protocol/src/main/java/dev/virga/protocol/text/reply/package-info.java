/**
 * The replies of the text protocol: how they are worded, and how they are read back. Internal to
 * Virga.
 */
@NullMarked
package dev.virga.protocol.text.reply;

import org.jspecify.annotations.NullMarked;
