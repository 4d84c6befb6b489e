/* The real cmass-fusion with Debian's mosquitto. */
#include "tests/fusion/rig.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char broker_port[8];

#define CLIENT(program)                                                                            \
    program, "-h", wire_own_host(), "-p", broker_port, "-u", "pole", "-P", "a:b c"

static bool is_installed(const char *name)
{
    for (const char *rest = getenv("PATH"); rest && *rest; rest += *rest == ':') {
        char path[1024];
        size_t length = strcspn(rest, ":");
        snprintf(path, sizeof path, "%.*s/%s", (int)length, rest, name);
        if (access(path, X_OK) == 0)
            return true;
        rest += length;
    }
    return false;
}

static pid_t start_broker(void)
{
    return rig_spawn("mosquitto", "-c", rig_path("mosquitto.conf"));
}

static void prepare_broker(const char *login)
{
    prepare_fusion("system");
    struct address address = wire_free_address(wire_own_host());
    snprintf(broker_port, sizeof broker_port, "%u", address.port);
    char text[512];
    snprintf(text, sizeof text, "listener %s %s\npassword_file %s\nuser root\n", broker_port,
             wire_own_host(), rig_path("passwords"));
    rig_write("mosquitto.conf", text);
    /* mosquitto's PBKDF2-SHA512 of "a:b c", as its own mosquitto_passwd wrote it. */
    rig_write("passwords", "pole:$7$101$ZiLEPDEI/vu2qOZr$TVtUNi8ShmycIVmJvhQV+q5WdVDOP1Z"
                           "bV1Rtg7dbUQj/szmJaOYDwHWfP2signAE66Bffnq+Ul274SaYgTD0Hw==\n");
    rig_write("login", login);
    rig_configure("fusion.mqtt_broker", text_of(address), "fusion.mqtt_login", rig_path("login"),
                  "fusion.inclusion", "all");
}

/* Lists the walker through the broker, and says whether the next broadcast there holds it. */
static bool walker_comes_back_by_mqtt(void)
{
    const struct packet *packet = air_walker(21, clock_wall_us(), V2X_JSON);
    char *text = strndup((const char *)packet->bytes, packet->size);
    int status = rig_run(CLIENT("mosquitto_pub"), "-t", "vanetza/out/cpm", "-m", text);
    free(text);
    if (status != 0 ||
        rig_run(CLIENT("mosquitto_sub"), "-t", "vanetza/in/cpm", "-C", "1", "-W", "2") != 0)
        return false;
    const char *heard = rig_read("out");
    return air_count(air_read(heard, strlen(heard), clock_wall_us()), CMASS_KIND_PEDESTRIAN,
                     WALKER);
}

START_TEST(lists_come_and_go_by_mqtt_across_a_restart_of_the_broker)
{
    prepare_broker("\xef\xbb\xbfpole:a:b c\r\n");
    rig_start();
    for (int life = 0; life < 2; life++) {
        await(rig_warning("broker_down"));
        long lists = rig_status("lists");
        pid_t broker = start_broker();
        await(!rig_warning("broker_down"));
        await(walker_comes_back_by_mqtt() && rig_status("lists") > lists);
        rig_stop(broker, SIGKILL);
    }
    await(walker_comes_back());
}
END_TEST

START_TEST(a_wrong_password_is_named)
{
    prepare_broker("pole:wrong");
    pid_t broker = start_broker();
    rig_start();
    const char *warning;
    await((warning = rig_warning("broker_down")) && strstr(warning, "not authorised"));
    rig_stop(broker, SIGTERM);
}
END_TEST

START_TEST(a_broker_that_hangs_stops_no_frame_and_is_left)
{
    prepare_broker("pole:a:b c");
    rig.settings.fusion.sensor_listen = wire_free_address(wire_own_host());
    rig_configure("frame.clock", "external", "fusion.send_to", "off");
    pid_t broker = start_broker();
    await(rig_run(CLIENT("mosquitto_pub"), "-t", "a", "-n") == 0);
    rig_start();
    const struct packet *crowd = air_crowd(0, 200);
    for (uint64_t frame = 1; !rig_warning("broker_down"); frame++) {
        ck_assert_uint_lt(frame, 1000);
        wire_send_bytes(rig.vehicles, &rig.settings.fusion.sensor_listen, crowd->bytes,
                        crowd->size);
        wire_send(rig.perception, &rig.settings.perception.announce, tick_for(frame));
        wire_receive(rig.perception, MESSAGE_TICK);
        if (rig_status("broadcasts") > 0)
            kill(broker, SIGSTOP);
    }
    assert_contains(rig_warning("broker_down"), "does not");
    kill(broker, SIGCONT);
    await(!rig_warning("broker_down"));
    rig_stop(broker, SIGTERM);
}
END_TEST

Suite *test_suite(void)
{
    if (!is_installed("mosquitto") || !is_installed("mosquitto_pub"))
        exit(77);
    Suite *suite = suite_create("broker");
    TCase *cases = rig_case(suite, "daemon");
    tcase_add_test(cases, lists_come_and_go_by_mqtt_across_a_restart_of_the_broker);
    tcase_add_test(cases, a_wrong_password_is_named);
    tcase_add_test(cases, a_broker_that_hangs_stops_no_frame_and_is_left);
    return suite;
}
