#include "proto/address.h"

#include "lib/base/util.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define IPV4_OFFSET 12
#define IPV4_PREFIX_BITS 96

static const uint8_t ipv4_mapped[IPV4_OFFSET] = {[10] = 0xff, [11] = 0xff};

static bool is_ipv4(const uint8_t ip[16])
{
    return memcmp(ip, ipv4_mapped, sizeof ipv4_mapped) == 0;
}

static bool parse_number(const char *text, size_t length, uint32_t most, uint32_t *number)
{
    uint64_t value = 0;
    for (size_t i = 0; i < length; i++) {
        if (text[i] < '0' || text[i] > '9')
            return false;
        value = value * 10 + (uint64_t)(text[i] - '0');
        if (value > most)
            return false;
    }
    *number = (uint32_t)value;
    return length > 0;
}

static bool parse_ip(const char *text, size_t length, int family, uint8_t ip[16])
{
    char copy[INET6_ADDRSTRLEN];
    if (length >= sizeof copy)
        return false;
    memcpy(copy, text, length);
    copy[length] = '\0';
    memcpy(ip, ipv4_mapped, sizeof ipv4_mapped);
    return inet_pton(family, copy, family == AF_INET ? ip + IPV4_OFFSET : ip) == 1;
}

static void print_ip(const uint8_t ip[16], char text[INET6_ADDRSTRLEN])
{
    if (is_ipv4(ip))
        inet_ntop(AF_INET, ip + IPV4_OFFSET, text, INET6_ADDRSTRLEN);
    else
        inet_ntop(AF_INET6, ip, text, INET6_ADDRSTRLEN);
}

static const char *parse_scope(const char *text, size_t length, struct address *address)
{
    if (parse_number(text, length, UINT32_MAX, &address->scope_id))
        return NULL;
    if (length == 0 || length >= sizeof address->interface)
        return "an interface's name has 1 to 15 characters";
    for (size_t i = 0; i < length; i++)
        if (text[i] <= ' ' || text[i] > '~' || strchr("/:%\"\\", text[i]))
            return "that is no interface's name";
    memcpy(address->interface, text, length);
    return NULL;
}

static const char *parse_host(const char *text, size_t length, struct address *address)
{
    if (text[0] != '[') {
        if (memchr(text, ':', length))
            return "an IPv6 address goes in brackets, as in \"[::1]:4740\"";
        if (!parse_ip(text, length, AF_INET, address->ip))
            return "expected a numeric address, as in 127.0.0.1:4740; names are not looked up";
        return NULL;
    }
    const char *end = text + length - 1;
    if (*end != ']')
        return "expected [ADDRESS]:PORT";
    const char *percent = memchr(text, '%', length);
    if (!parse_ip(text + 1, (size_t)((percent ? percent : end) - text - 1), AF_INET6, address->ip))
        return "that is no IPv6 address";
    if (percent && is_ipv4(address->ip))
        return "an IPv4 address takes no interface";
    return percent ? parse_scope(percent + 1, (size_t)(end - percent - 1), address) : NULL;
}

const char *address_parse(const char *text, struct address *address)
{
    const char *colon = strrchr(text, ':');
    if (!colon || strchr(colon, ']'))
        return "the port is missing; expected ADDRESS:PORT";
    struct address parsed = {0};
    const char *fault = parse_host(text, (size_t)(colon - text), &parsed);
    if (fault)
        return fault;
    uint32_t port;
    if (!parse_number(colon + 1, strlen(colon + 1), UINT16_MAX, &port))
        return "the port must be a number from 0 to 65535";
    parsed.port = (uint16_t)port;
    parsed.family = is_ipv4(parsed.ip) ? ADDRESS_IPV4 : ADDRESS_IPV6;
    *address = parsed;
    return NULL;
}

const char *address_print(const struct address *address, char text[ADDRESS_TEXT_SIZE])
{
    char ip[INET6_ADDRSTRLEN];
    print_ip(address->ip, ip);
    if (address->family == ADDRESS_NONE)
        text[0] = '\0';
    else if (address->family == ADDRESS_IPV4)
        snprintf(text, ADDRESS_TEXT_SIZE, "%s:%u", ip, address->port);
    else if (address->interface[0])
        snprintf(text, ADDRESS_TEXT_SIZE, "[%s%%%s]:%u", ip, address->interface, address->port);
    else if (address->scope_id)
        snprintf(text, ADDRESS_TEXT_SIZE, "[%s%%%" PRIu32 "]:%u", ip, address->scope_id,
                 address->port);
    else
        snprintf(text, ADDRESS_TEXT_SIZE, "[%s]:%u", ip, address->port);
    return text;
}

struct address address_of_ip(const uint8_t ip[16], uint16_t port, uint32_t scope_id)
{
    struct address address = {
        .family = is_ipv4(ip) ? ADDRESS_IPV4 : ADDRESS_IPV6, .port = port, .scope_id = scope_id};
    memcpy(address.ip, ip, sizeof address.ip);
    return address;
}

struct address address_from_socket(const struct sockaddr *socket_address)
{
    if (socket_address->sa_family == AF_INET) {
        struct sockaddr_in in;
        memcpy(&in, socket_address, sizeof in);
        uint8_t ip[16];
        memcpy(ip, ipv4_mapped, sizeof ipv4_mapped);
        memcpy(ip + IPV4_OFFSET, &in.sin_addr, sizeof in.sin_addr);
        return address_of_ip(ip, ntohs(in.sin_port), 0);
    }
    if (socket_address->sa_family == AF_INET6) {
        struct sockaddr_in6 in6;
        memcpy(&in6, socket_address, sizeof in6);
        return address_of_ip(in6.sin6_addr.s6_addr, ntohs(in6.sin6_port), in6.sin6_scope_id);
    }
    return (struct address){0};
}

socklen_t address_to_socket(const struct address *address, int socket_family,
                            struct sockaddr_storage *socket_address)
{
    if (socket_family == AF_INET && address->family == ADDRESS_IPV4) {
        struct sockaddr_in in = {.sin_family = AF_INET, .sin_port = htons(address->port)};
        memcpy(&in.sin_addr, address->ip + IPV4_OFFSET, sizeof in.sin_addr);
        memcpy(socket_address, &in, sizeof in);
        return sizeof in;
    }
    if (socket_family == AF_INET6 && address->family != ADDRESS_NONE) {
        struct sockaddr_in6 in6 = {.sin6_family = AF_INET6,
                                   .sin6_port = htons(address->port),
                                   .sin6_scope_id = address->scope_id};
        memcpy(&in6.sin6_addr, address->ip, sizeof address->ip);
        memcpy(socket_address, &in6, sizeof in6);
        return sizeof in6;
    }
    return 0;
}

bool address_same_host(const struct address *a, const struct address *b)
{
    return a->family == b->family && memcmp(a->ip, b->ip, sizeof a->ip) == 0 &&
           a->scope_id == b->scope_id;
}

bool address_equal(const struct address *a, const struct address *b)
{
    return a->port == b->port && address_same_host(a, b) && strcmp(a->interface, b->interface) == 0;
}

bool address_is_any(const struct address *address)
{
    static const uint8_t zeros[sizeof address->ip];
    size_t size = address->family == ADDRESS_IPV4 ? 4 : sizeof zeros;
    return memcmp(address->ip + sizeof zeros - size, zeros, size) == 0;
}

bool address_is_multicast(const struct address *address)
{
    if (address->family == ADDRESS_IPV4)
        return address->ip[IPV4_OFFSET] >> 4 == 0xe;
    return address->ip[0] == 0xff;
}

uint32_t address_hash(const struct address *address)
{
    uint64_t hash = address->port;
    for (size_t i = 0; i < sizeof address->ip; i += 4) {
        uint32_t word;
        memcpy(&word, address->ip + i, sizeof word);
        hash = (hash << 32 ^ hash >> 29 ^ ntohl(word)) * 0x9e3779b97f4a7c15U;
    }
    return (uint32_t)(hash >> 32);
}

static bool share_bits(const uint8_t a[16], const uint8_t b[16], unsigned bits)
{
    unsigned whole = bits / 8;
    return memcmp(a, b, whole) == 0 &&
           (bits % 8 == 0 || (a[whole] ^ b[whole]) >> (8 - bits % 8) == 0);
}

const char *prefix_parse(const char *text, struct prefix *prefix)
{
    size_t length = strcspn(text, "/");
    bool ipv6 = memchr(text, ':', length) != NULL;
    struct prefix parsed;
    if (!parse_ip(text, length, ipv6 ? AF_INET6 : AF_INET, parsed.ip))
        return "expected loopback, private, link-local, any, or a prefix such as 100.64.0.0/10";
    uint32_t bits = ipv6 ? 128 : 32;
    if (text[length] && !parse_number(text + length + 1, strlen(text + length + 1), bits, &bits))
        return "a prefix's length is 0 to 32 for IPv4, and 0 to 128 for IPv6";
    parsed.bits = (uint8_t)(ipv6 ? bits : bits + IPV4_PREFIX_BITS);
    for (unsigned bit = parsed.bits; bit < 128; bit++)
        parsed.ip[bit / 8] &= (uint8_t) ~(0x80U >> bit % 8);
    *prefix = parsed;
    return NULL;
}

const char *prefix_print(const struct prefix *prefix, char text[ADDRESS_TEXT_SIZE])
{
    char ip[INET6_ADDRSTRLEN];
    print_ip(prefix->ip, ip);
    snprintf(text, ADDRESS_TEXT_SIZE, "%s/%d", ip,
             prefix->bits - (is_ipv4(prefix->ip) ? IPV4_PREFIX_BITS : 0));
    return text;
}

bool prefix_contains(const struct prefix *prefix, const struct address *address)
{
    return is_ipv4(prefix->ip) == is_ipv4(address->ip) &&
           share_bits(prefix->ip, address->ip, prefix->bits);
}

static const struct {
    enum allow_class class;
    const char *name;
} class_names[] = {
    {ALLOW_ANY, "any"},
    {ALLOW_LOOPBACK, "loopback"},
    {ALLOW_PRIVATE, "private"},
    {ALLOW_LINK_LOCAL, "link-local"},
};

static const struct {
    enum allow_class class;
    struct prefix prefix;
} class_prefixes[] = {
    {ALLOW_LOOPBACK, {{[10] = 0xff, 0xff, 127}, IPV4_PREFIX_BITS + 8}},
    {ALLOW_LOOPBACK, {{[15] = 1}, 128}},
    {ALLOW_PRIVATE, {{[10] = 0xff, 0xff, 10}, IPV4_PREFIX_BITS + 8}},
    {ALLOW_PRIVATE, {{[10] = 0xff, 0xff, 172, 16}, IPV4_PREFIX_BITS + 12}},
    {ALLOW_PRIVATE, {{[10] = 0xff, 0xff, 192, 168}, IPV4_PREFIX_BITS + 16}},
    {ALLOW_PRIVATE, {{0xfc}, 7}},
    {ALLOW_LINK_LOCAL, {{[10] = 0xff, 0xff, 169, 254}, IPV4_PREFIX_BITS + 16}},
    {ALLOW_LINK_LOCAL, {{0xfe, 0x80}, 10}},
};

const char *allow_add(struct allow_list *list, const char *text)
{
    for (size_t i = 0; i < COUNT_OF(class_names); i++) {
        if (strcasecmp(text, class_names[i].name) == 0) {
            list->classes |= class_names[i].class;
            return NULL;
        }
    }
    struct prefix prefix;
    const char *fault = prefix_parse(text, &prefix);
    if (fault)
        return fault;
    size_t at = 0;
    while (at < list->prefix_count && memcmp(&list->prefixes[at], &prefix, sizeof prefix) < 0)
        at++;
    if (at < list->prefix_count && memcmp(&list->prefixes[at], &prefix, sizeof prefix) == 0)
        return NULL;
    if (list->prefix_count == ALLOW_MAX_PREFIXES)
        return "a list holds at most 32 prefixes";
    memmove(&list->prefixes[at + 1], &list->prefixes[at],
            (list->prefix_count - at) * sizeof prefix);
    list->prefixes[at] = prefix;
    list->prefix_count++;
    return NULL;
}

const char *allow_entry(const struct allow_list *list, size_t index, char text[ADDRESS_TEXT_SIZE])
{
    for (size_t i = 0; i < COUNT_OF(class_names); i++)
        if (list->classes & class_names[i].class && index-- == 0)
            return class_names[i].name;
    return index < list->prefix_count ? prefix_print(&list->prefixes[index], text) : NULL;
}

bool allow_contains(const struct allow_list *list, const struct address *address)
{
    if (list->classes & ALLOW_ANY)
        return true;
    for (size_t i = 0; i < COUNT_OF(class_prefixes); i++)
        if (list->classes & class_prefixes[i].class &&
            prefix_contains(&class_prefixes[i].prefix, address))
            return true;
    for (size_t i = 0; i < list->prefix_count; i++)
        if (prefix_contains(&list->prefixes[i], address))
            return true;
    return false;
}
