/**
 * The requests of the text protocol: how they are parsed, and how they are passed on. Internal to
 * Virga.
 */
@NullMarked
package dev.virga.protocol.text.request;

import org.jspecify.annotations.NullMarked;
