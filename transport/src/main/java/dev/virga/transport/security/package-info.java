/** Users, logins and TLS. Internal to Virga. */
@NullMarked
package dev.virga.transport.security;

import org.jspecify.annotations.NullMarked;
