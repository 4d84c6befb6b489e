#include "proto/address.h"
#include "tests/proto/cases.h"

#include <netinet/in.h>
#include <stdio.h>
#include <string.h>

static struct address address_of(const char *text)
{
    struct address address;
    ck_assert_pstr_eq(address_parse(text, &address), NULL);
    return address;
}

static const char *const spellings[][2] = {
    {"192.0.2.1:4740", "192.0.2.1:4740"},
    {"0.0.0.0:0", "0.0.0.0:0"},
    {"[::]:65535", "[::]:65535"},
    {"[2001:DB8:0::1]:1", "[2001:db8::1]:1"},
    {"[fe80::1%wave0]:4740", "[fe80::1%wave0]:4740"},
    {"[fe80::1%7]:4740", "[fe80::1%7]:4740"},
    {"[::ffff:192.0.2.1]:9", "192.0.2.1:9"},
};

START_TEST(prints_one_spelling)
{
    struct address address = address_of(spellings[_i][0]);
    char text[ADDRESS_TEXT_SIZE];
    ck_assert_str_eq(address_print(&address, text), spellings[_i][1]);
}

static const char *const faults[][2] = {
    {"", "port is missing"},
    {"192.0.2.1", "port is missing"},
    {"[::1]", "port is missing"},
    {":4740", "numeric"},
    {"localhost:4740", "numeric"},
    {"192.0.2:4740", "numeric"},
    {"::1:4740", "brackets"},
    {"[:4740", "[ADDRESS]:PORT"},
    {"[]:4740", "no IPv6"},
    {"[fe80::1%]:4740", "1 to 15"},
    {"[fe80::1%a b]:4740", "no interface"},
    {"192.0.2.1:65536", "port must"},
    {"192.0.2.1:-1", "port must"},
    {"192.0.2.1:", "port must"},
};

START_TEST(names_the_fault)
{
    struct address address;
    const char *fault = address_parse(faults[_i][0], &address);
    ck_assert_msg(fault && strstr(fault, faults[_i][1]), "%s: %s", faults[_i][0], fault);
}

START_TEST(an_ipv4_peer_is_the_same_on_either_socket)
{
    struct address peer = address_of("192.0.2.1:4740");
    struct sockaddr_storage storage;
    ck_assert_uint_eq(address_to_socket(&peer, AF_INET6, &storage), sizeof(struct sockaddr_in6));
    struct address over_ipv6 = address_from_socket((struct sockaddr *)&storage);
    ck_assert_uint_eq(address_to_socket(&peer, AF_INET, &storage), sizeof(struct sockaddr_in));
    struct address over_ipv4 = address_from_socket((struct sockaddr *)&storage);
    ck_assert(address_equal(&over_ipv6, &peer) && address_equal(&over_ipv4, &peer));
}

START_TEST(a_scope_tells_links_apart)
{
    struct address peer = address_of("[fe80::1%3]:4740");
    struct address elsewhere = address_of("[fe80::1%4]:4740");
    struct sockaddr_storage storage;
    ck_assert_uint_eq(address_to_socket(&peer, AF_INET, &storage), 0);
    address_to_socket(&peer, AF_INET6, &storage);
    ck_assert_uint_eq(address_from_socket((struct sockaddr *)&storage).scope_id, 3);
    ck_assert(!address_same_host(&peer, &elsewhere));
}

static const struct {
    const char *entry;
    const char *inside;
    const char *outside;
} edges[] = {
    {"loopback", "127.255.0.1:1", "128.0.0.1:1"},
    {"Loopback", "[::1]:1", "[::2]:1"},
    {"private", "172.31.255.255:1", "172.32.0.0:1"},
    {"private", "10.0.0.0:1", "127.0.0.1:1"},
    {"private", "192.168.3.4:1", "192.169.0.0:1"},
    {"private", "[fdff::1]:1", "[fe00::1]:1"},
    {"link-local", "169.254.1.1:1", "169.255.0.0:1"},
    {"link-local", "[febf::1%2]:1", "[fec0::1]:1"},
    {"100.64.0.0/10", "100.127.255.255:1", "100.128.0.0:1"},
    {"192.0.2.7", "192.0.2.7:1", "192.0.2.6:1"},
    {"0.0.0.0/0", "203.0.113.1:1", "[2001:db8::1]:1"},
    {"::/0", "[2001:db8::1]:1", "203.0.113.1:1"},
};

START_TEST(an_allow_list_ends_where_it_should)
{
    struct allow_list list = {0};
    struct address inside = address_of(edges[_i].inside);
    struct address outside = address_of(edges[_i].outside);
    ck_assert(!allow_contains(&list, &inside));
    ck_assert_pstr_eq(allow_add(&list, edges[_i].entry), NULL);
    ck_assert(allow_contains(&list, &inside) && !allow_contains(&list, &outside));
    allow_add(&list, "any");
    ck_assert(allow_contains(&list, &outside));
}

START_TEST(an_allow_list_is_sorted_and_bounded)
{
    struct allow_list list = {0};
    char text[ADDRESS_TEXT_SIZE];
    for (int i = ALLOW_MAX_PREFIXES; i > 0; i--) {
        snprintf(text, sizeof text, "10.%d.9.9/16", i);
        ck_assert_pstr_eq(allow_add(&list, text), NULL);
    }
    ck_assert_pstr_eq(allow_add(&list, "10.1.0.0/16"), NULL);
    ck_assert_pstr_ne(allow_add(&list, "10.99.0.0/16"), NULL);
    ck_assert_pstr_ne(allow_add(&(struct allow_list){0}, "10.0.0.0/33"), NULL);
    allow_add(&list, "private");
    ck_assert_str_eq(allow_entry(&list, 0, text), "private");
    ck_assert_str_eq(allow_entry(&list, 1, text), "10.1.0.0/16");
    ck_assert_ptr_null(allow_entry(&list, ALLOW_MAX_PREFIXES + 1, text));
}

TCase *address_cases(void)
{
    TCase *cases = tcase_create("address");
    tcase_add_loop_test(cases, prints_one_spelling, 0, COUNT_OF(spellings));
    tcase_add_loop_test(cases, names_the_fault, 0, COUNT_OF(faults));
    tcase_add_test(cases, an_ipv4_peer_is_the_same_on_either_socket);
    tcase_add_test(cases, a_scope_tells_links_apart);
    tcase_add_loop_test(cases, an_allow_list_ends_where_it_should, 0, COUNT_OF(edges));
    tcase_add_test(cases, an_allow_list_is_sorted_and_bounded);
    return cases;
}
