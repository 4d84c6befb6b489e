#include "tests/fusion/unit.h"

#include "config/config.h"
#include "tests/support/allocations.h"

#include <string.h>

struct unit unit;

static bool keep(void *context, enum fusion_port port, const struct address *to,
                 const uint8_t *bytes, size_t size)
{
    (void)context;
    if (unit.sent_count == MOST_SENT || size > V2X_MAX_DATAGRAM)
        ck_abort_msg("too much was sent");
    struct sent *sent = &unit.sent[unit.sent_count++];
    sent->port = port;
    sent->to = *to;
    sent->packet.size = size;
    memcpy(sent->packet.bytes, bytes, size);
    return !unit.sends_fail;
}

static void override(const char *const *pairs)
{
    struct fault fault;
    for (; pairs[0]; pairs += 2)
        ck_assert_msg(config_override(&unit.settings, pairs[0], pairs[1], &fault), "%s",
                      fault.text);
}

void unit_start_list(const char *const *pairs)
{
    config_defaults(&unit.settings);
    override((const char *[]){"site.latitude", AIR_LATITUDE, "site.longitude", AIR_LONGITUDE,
                              "site.id", "7", "fusion.listen", "127.0.0.1:4743", "fusion.send_to",
                              "127.0.0.1:2009", NULL});
    override(pairs);
    unit.codec = codec_new();
    unit.frame = 1;
    unit.now_us = UNIT_START_US;
    ck_assert_ptr_null(address_parse("127.0.0.1:5000", &unit.source));
    ck_assert_int_eq(fusion_new(&unit.settings, keep, NULL, &unit.fusion), CMASS_OK);
}

void unit_set(const char *key, const char *value)
{
    override((const char *[]){key, value, NULL});
    fusion_configure(unit.fusion, &unit.settings);
}

static void clear(void)
{
    fusion_free(unit.fusion);
    codec_free(unit.codec);
    memset(&unit, 0, sizeof unit);
}

TCase *unit_case(const char *name)
{
    TCase *cases = tcase_create(name);
    tcase_add_checked_fixture(cases, NULL, clear);
    return cases;
}

static void receive(enum fusion_port port, const uint8_t *bytes, size_t size, uint64_t now_us)
{
    size_t before = allocation_count();
    fusion_receive(unit.fusion, port, &unit.source, bytes, size, now_us);
    unit.allocations += allocation_count() - before;
}

void unit_hear(enum fusion_port port, const struct packet *packet)
{
    receive(port, packet->bytes, packet->size, unit.now_us);
}

void unit_upload(const uint8_t *bytes, size_t size, uint64_t arrival_us)
{
    receive(FUSION_UPLOADS, bytes, size, arrival_us);
}

void unit_hear_text(enum fusion_port port, const char *text)
{
    fusion_receive(unit.fusion, port, &unit.source, (const uint8_t *)text, strlen(text),
                   unit.now_us);
}

void unit_hear_message(struct message message)
{
    static struct packet packet;
    packet.size = codec_encode(unit.codec, &message, packet.bytes, sizeof packet.bytes);
    unit_hear(message.type == MESSAGE_BEACON ? FUSION_RADIO : FUSION_SCHEDULER, &packet);
}

void unit_hear_walker(uint32_t station_id)
{
    unit_hear(FUSION_RADIO, air_walker(station_id, unit.now_us, V2X_BTP));
}

void unit_beat(void)
{
    unit.sent_count = 0;
    fusion_run_frame(unit.fusion, unit.now_us);
    unit.frame++;
    unit.now_us += PERIOD_US;
}

void unit_schedule(void)
{
    unit_grant(NULL, 0);
}

void unit_grant(const struct pull *grants, size_t count)
{
    unit.sent_count = 0;
    unit_hear_message((struct message){MESSAGE_SCHEDULE, .schedule = {.frame = unit.frame++,
                                                                      .time_us = unit.now_us,
                                                                      .grants = grants,
                                                                      .grant_count = count,
                                                                      .parts = 1}});
    unit.now_us += PERIOD_US;
}

const struct packet *unit_sent(uint16_t port, size_t nth)
{
    for (size_t i = 0; i < unit.sent_count; i++)
        if (unit.sent[i].to.port == port && nth-- == 0)
            return &unit.sent[i].packet;
    return NULL;
}

const struct v2x_list *unit_broadcast(size_t nth)
{
    const struct packet *packet = unit_sent(2009, nth);
    ck_assert_msg(packet, "nothing was broadcast");
    return air_read(packet->bytes, packet->size, unit.now_us);
}

const struct cmass_report *unit_report(void)
{
    static struct message message;
    const struct packet *packet = unit_sent(4741, 0);
    ck_assert_msg(packet, "nothing was reported");
    ck_assert_int_eq(codec_decode(unit.codec, packet->bytes, packet->size, &message), DROP_NONE);
    ck_assert_int_eq(message.type, MESSAGE_REPORT);
    return &message.report.report;
}

const char *unit_warnings(void)
{
    static char names[512];
    struct health health;
    fusion_check_health(unit.fusion, &health);
    size_t length = 0;
    names[0] = '\0';
    for (size_t i = 0; i < health.count; i++)
        if (health.messages[i][0])
            length +=
                (size_t)snprintf(names + length, sizeof names - length, "%s ", health.names[i]);
    return names;
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("fusion");
    suite_add_tcase(suite, inclusion_cases());
    suite_add_tcase(suite, intake_cases());
    suite_add_tcase(suite, sensor_cases());
    suite_add_tcase(suite, frame_cases());
    suite_add_tcase(suite, output_cases());
    suite_add_tcase(suite, upload_cases());
    suite_add_tcase(suite, point_cases());
    return suite;
}
