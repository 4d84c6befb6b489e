/* UDP endpoints on IPv4 and IPv6, and the prefixes of allow lists. Nothing here asks the system. */
#ifndef PROTO_ADDRESS_H
#define PROTO_ADDRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/socket.h>

#define ADDRESS_TEXT_SIZE 72
#define ADDRESS_INTERFACE_SIZE 16

enum address_family {
    ADDRESS_NONE, /* All zero: no address, as for a key that is off. */
    ADDRESS_IPV4,
    ADDRESS_IPV6,
};

struct address {
    enum address_family family;
    uint8_t ip[16]; /* IPv4 is kept as ::ffff:a.b.c.d. */
    uint16_t port;
    uint32_t scope_id;
    /* The name after "%". Whoever owns the socket turns it into scope_id, once it exists. */
    char interface[ADDRESS_INTERFACE_SIZE];
};

/*
 * Reads "192.0.2.1:4740", "[::]:4740" or "[fe80::1%wave0]:4740", with a port from 0 to 65535.
 * Returns NULL, or a static phrase that names the fault.
 */
const char *address_parse(const char *text, struct address *address);

/* What address_parse() reads back. Returns `text`, which is empty for ADDRESS_NONE. */
const char *address_print(const struct address *address, char text[ADDRESS_TEXT_SIZE]);

struct address address_of_ip(const uint8_t ip[16], uint16_t port, uint32_t scope_id);

/* An IPv4 peer of an IPv6 socket comes out as IPv4. Another family gives ADDRESS_NONE. */
struct address address_from_socket(const struct sockaddr *socket_address);

/* For a socket of AF_INET or AF_INET6. Returns the length, or 0 if that can't reach the address. */
socklen_t address_to_socket(const struct address *address, int socket_family,
                            struct sockaddr_storage *socket_address);

bool address_equal(const struct address *a, const struct address *b);
bool address_same_host(const struct address *a, const struct address *b);
bool address_is_multicast(const struct address *address);
bool address_is_any(const struct address *address); /* 0.0.0.0 or [::] */

/* The same on every machine. */
uint32_t address_hash(const struct address *address);

struct prefix {
    uint8_t ip[16];
    uint8_t bits; /* Of all 128, so an IPv4 /8 has 104. */
};

/* Reads "100.64.0.0/10", "fd00::/8" or one host. Returns NULL, or a phrase as above. */
const char *prefix_parse(const char *text, struct prefix *prefix);
const char *prefix_print(const struct prefix *prefix, char text[ADDRESS_TEXT_SIZE]);

/* An IPv6 prefix never holds an IPv4 address, not even ::/0. */
bool prefix_contains(const struct prefix *prefix, const struct address *address);

#define ALLOW_MAX_PREFIXES 32

enum allow_class {
    ALLOW_LOOPBACK = 1,
    ALLOW_PRIVATE = 2,
    ALLOW_LINK_LOCAL = 4,
    ALLOW_ANY = 8,
};

/* All zero allows nobody. */
struct allow_list {
    unsigned classes;
    size_t prefix_count;
    struct prefix prefixes[ALLOW_MAX_PREFIXES]; /* Sorted, so that equal lists print alike. */
};

/* Adds "loopback", "private", "link-local", "any" or a prefix. Returns NULL, or a phrase. */
const char *allow_add(struct allow_list *list, const char *text);

/* The text of one entry, or NULL past the last. */
const char *allow_entry(const struct allow_list *list, size_t index, char text[ADDRESS_TEXT_SIZE]);

bool allow_contains(const struct allow_list *list, const struct address *address);

#endif
