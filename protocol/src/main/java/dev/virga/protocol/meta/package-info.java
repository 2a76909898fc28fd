/**
 * The flags and replies of memcached's meta commands, which are lines of text. Internal to Virga.
 */
@NullMarked
package dev.virga.protocol.meta;

import org.jspecify.annotations.NullMarked;
