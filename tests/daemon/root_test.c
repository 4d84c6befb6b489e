/*
 * What takes root to set up: interfaces, mounts and other users. Each test has network and mount
 * namespaces of its own, so the machine sees none of it. Skipped where those can't be had.
 */
#include "daemon/common/control/client.h"
#include "daemon/common/os/udp.h"
#include "tests/daemon/rig/traffic.h"

#include <grp.h>
#include <net/if.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define SKIPPED 77
#define STRANGER 54321

static bool isolate(void)
{
    return unshare(CLONE_NEWNET | CLONE_NEWNS) == 0 &&
           mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) == 0;
}

static void shell(const char *script)
{
    int status = rig_run("sh", "-ec", script);
    ck_assert_msg(status == 0, "%s: %s", script, rig_read("err"));
}

static void prepare(void)
{
    ck_assert(isolate());
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    ck_assert_int_eq(
        ioctl(fd, SIOCSIFFLAGS, &(struct ifreq){.ifr_name = "lo", .ifr_flags = IFF_UP}), 0);
    close(fd);
    rig_prepare();
}

/* The unit's end is wave0, and the vehicles' end is road0. */
static void lay_link(void)
{
    shell("ip link add wave0 type veth peer name road0;"
          "ip link set wave0 addrgenmode none up; ip link set road0 addrgenmode none up;"
          "ip address add fe80::1/64 dev wave0 nodad; ip address add fe80::2/64 dev road0 nodad;"
          "ip address add 10.0.0.1/24 dev wave0");
}

static struct address on_road(const char *text)
{
    struct address address;
    ck_assert_ptr_null(address_parse(text, &address));
    address.scope_id = if_nametoindex("road0");
    return address;
}

static int road_socket(void)
{
    struct address local = on_road("[fe80::2]:0");
    int fd = udp_listen(&local, local.scope_id);
    ck_assert_int_ge(fd, 0);
    return fd;
}

START_TEST(an_interface_may_come_late_and_be_replaced)
{
    rig_configure("radio.listen", "\"[fe80::1%wave0]:4740\"");
    rig_start();
    assert_contains(rig_warning("socket_down"), "radio.listen");
    uint64_t frame = 0;
    for (uint32_t id = 1; id <= 2; id++) {
        lay_link();
        int vehicle = road_socket();
        struct address unit = on_road("[fe80::1]:4740");
        frame += 100;
        await(
            (wire_send(vehicle, &unit, beacon_at(id, 20, 0)), run_tick(++frame)->grant_count == 1));
        ck_assert_uint_eq(wire_receive(vehicle, MESSAGE_PULL).pull.station_id, id);
        ck_assert_ptr_null(rig_warning("socket_down"));
        shell("ip link del wave0");
    }
}
END_TEST

START_TEST(pull_requests_find_a_radio_whose_interface_comes_late)
{
    rig_configure("radio.pull_to", "\"[fe80::2%wave0]:4750\"");
    rig_start();
    send_fleet(1);
    run_tick(0);
    ck_assert_ptr_nonnull(rig_warning("sends_failing"));

    lay_link();
    struct address local = on_road("[fe80::2]:4750");
    int radio = udp_listen(&local, local.scope_id);
    uint64_t frame = 0;
    await((send_fleet(1), run_tick(++frame), wire_discard(radio) > 0));
}
END_TEST

START_TEST(cams_come_by_multicast_which_another_program_may_share)
{
    lay_link();
    shell("ip route add 239.0.0.0/8 dev wave0");
    rig_configure("radio.cam_listen", _i ? "\"[ff02::17]:8947\"" : "239.118.122.97:8947",
                  "radio.cam_interface", "wave0", "site.latitude", "49", "site.longitude", "8");
    rig_start();
    int other = udp_listen(&rig.settings.radio.cam_listen, if_nametoindex("wave0"));
    ck_assert_int_ge(other, 0);

    int sender = _i ? road_socket() : udp_sender(ADDRESS_IPV4);
    struct address group = _i ? on_road("[ff02::17]:8947") : rig.settings.radio.cam_listen;
    await((send_cam(sender, &group, 5), rig_status("cams") > 0));
    run_tick(0);
    ck_assert_int_eq(rig_status("vehicles"), 1);
    const uint8_t *bytes;
    ck_assert_uint_gt(wire_receive_bytes(other, &bytes), 0);
}
END_TEST

START_TEST(the_ipv6_wildcard_serves_ipv4_too)
{
    shell("echo 1 > /proc/sys/net/ipv6/bindv6only");
    rig_configure("radio.listen", "\"[::]:4740\"");
    rig_start();
    ck_assert_ptr_null(address_parse("127.0.0.1:4740", &rig.settings.radio.listen));
    send_radio(beacon_at(7, 20, 0));
    run_tick(0);
    ck_assert_uint_eq(wire_receive(rig.vehicles, MESSAGE_PULL).pull.station_id, 7);
}
END_TEST

START_TEST(an_empty_file_runs_even_where_the_default_folders_are_unusable)
{
    ck_assert_int_eq(mount("none", "/run", "tmpfs", MS_RDONLY, NULL), 0);
    ck_assert_int_eq(mount("none", "/var/lib", "tmpfs", MS_RDONLY, NULL), 0);
    struct address announce;
    address_parse("127.0.0.1:4742", &announce);
    rig.perception = udp_listen(&announce, 0);
    rig_write("cmass.yaml", "");
    rig_launch();
    ck_assert_uint_eq(hear_schedule()->budget_hz, 8000000);
    rig_await_log("cmassctl will not work");
    rig_await_log("Read-only file system; starting empty");
}
END_TEST

START_TEST(a_disk_that_is_really_full_keeps_the_last_snapshot)
{
    const struct traffic traffic = {.seed = 1, .cars = 24, .walkers = 60};
    ck_assert_int_eq(chdir(rig.folder), 0);
    shell("mkdir disk; mount -t tmpfs -o size=1m none disk");
    rig_configure("state.path", rig_path("disk/state.db"));
    rig_start();
    traffic_play(&traffic, 0, 5);
    rig_ask("snapshot");
    shell("! cat /dev/zero > disk/ballast");
    traffic_play(&traffic, 5, 5);
    assert_contains(rig_refusal("snapshot"), "full");
    ck_assert_int_eq(rig_end(SIGTERM), 0);

    shell("! cat /dev/zero >> disk/ballast");
    rig_start();
    ck_assert_int_eq(rig_status("frame"), 4);
    assert_contains(rig_warning("snapshots_failing"), "full");
    shell("rm disk/ballast");
    rig_ask("snapshot");
    rig_end(SIGTERM);
    shell("umount disk");
}
END_TEST

/* A kill leaves the log and its index, and a clean end neither. */
START_TEST(a_disk_that_turned_read_only_is_read_and_recovers)
{
    ck_assert_int_eq(chdir(rig.folder), 0);
    shell("mkdir disk; mount -t tmpfs none disk");
    rig_configure("state.path", rig_path("disk/state.db"));
    rig_start();
    run_tick(4);
    rig_ask("snapshot");
    rig_end(_i ? SIGTERM : SIGKILL);
    shell("mount -o remount,ro disk");
    rig_start();
    ck_assert_int_eq(rig_status("frame"), 4);
    assert_contains(rig_warning("snapshots_failing"), "read-only");
    rig_refusal("snapshot");
    run_tick(5);
    ck_assert(number(rig_ask("history"), "history.0.frames") == 2);
    shell("mount -o remount,rw disk");
    rig_ask("snapshot");
    rig_end(SIGKILL);
    rig_start();
    ck_assert_int_eq(rig_status("frame"), 5);
    rig_end(SIGTERM);
    shell("umount disk");
}
END_TEST

#define NO_ACCESS 9

/* The reply's outcome, or NO_ACCESS. */
static int ask_as_stranger(gid_t group, const char *command)
{
    pid_t pid = fork();
    if (pid == 0) {
        struct reply reply;
        struct fault fault;
        if (setgroups(0, NULL) != 0 || setgid(group) != 0 || setuid(STRANGER) != 0)
            _exit(EXIT_FAILURE + NO_ACCESS);
        bool answered = control_ask(rig.settings.control.socket, command, 20, &reply, &fault);
        _exit(answered ? (int)reply.outcome : NO_ACCESS);
    }
    int status;
    ck_assert_int_eq(waitpid(pid, &status, 0), pid);
    return WEXITSTATUS(status);
}

START_TEST(the_group_may_read_and_only_the_owner_may_change)
{
    ck_assert_int_eq(chmod(rig.folder, 0755), 0);
    rig_configure("control.readers", _i ? "anyone" : "group", "state.path", rig_path("state.db"));
    rig_start();
    ck_assert_int_eq(ask_as_stranger(STRANGER, "status"), _i ? OUTCOME_OK : NO_ACCESS);
    ck_assert_int_eq(ask_as_stranger(getgid(), "vehicles"), OUTCOME_OK);
    ck_assert_int_eq(ask_as_stranger(getgid(), "set scheduler.alpha 1"), OUTCOME_ERROR);
    ck_assert_int_eq(ask_as_stranger(getgid(), "reload"), OUTCOME_ERROR);
    ck_assert_int_eq(ask_as_stranger(getgid(), "snapshot"), OUTCOME_ERROR);
    ck_assert(number(rig_ask("config"), "scheduler.alpha") == 0.1);
}
END_TEST

Suite *test_suite(void)
{
    if (geteuid() != 0 || !isolate())
        exit(SKIPPED);
    Suite *suite = suite_create("as root");
    TCase *tests = tcase_create("as root");
    tcase_add_checked_fixture(tests, prepare, rig_clear);
    tcase_set_timeout(tests, 60);
    tcase_add_test(tests, an_interface_may_come_late_and_be_replaced);
    tcase_add_test(tests, pull_requests_find_a_radio_whose_interface_comes_late);
    tcase_add_loop_test(tests, cams_come_by_multicast_which_another_program_may_share, 0, 2);
    tcase_add_test(tests, the_ipv6_wildcard_serves_ipv4_too);
    tcase_add_test(tests, an_empty_file_runs_even_where_the_default_folders_are_unusable);
    tcase_add_test(tests, a_disk_that_is_really_full_keeps_the_last_snapshot);
    tcase_add_loop_test(tests, a_disk_that_turned_read_only_is_read_and_recovers, 0, 2);
    tcase_add_loop_test(tests, the_group_may_read_and_only_the_owner_may_change, 0, 2);
    suite_add_tcase(suite, tests);
    return suite;
}
