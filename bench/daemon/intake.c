/*
 * Datagrams read in a second of processor time, beside a bare recvmmsg() loop. A sender on the same
 * machine is slower than either, so each is stopped while its socket fills, and then let go.
 */
#include "bench/daemon/bench.h"
#include "bench/daemon/sections.h"

#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#define BURST 4096
#define ROUNDS 100
#define BATCH 64

static void receive_barely(void *context)
{
    static uint8_t bytes[BATCH][4096];
    static struct sockaddr_storage sources[BATCH];
    static struct iovec buffers[BATCH];
    static struct mmsghdr headers[BATCH];
    struct pollfd socket = {.fd = *(int *)context, .events = POLLIN};
    setsockopt(socket.fd, SOL_SOCKET, SO_TIMESTAMP, &(int){0}, sizeof(int));
    for (size_t i = 0; i < BATCH; i++) {
        buffers[i] = (struct iovec){bytes[i], sizeof(bytes[i])};
        headers[i].msg_hdr = (struct msghdr){.msg_name = &sources[i],
                                             .msg_namelen = sizeof(sources[i]),
                                             .msg_iov = &buffers[i],
                                             .msg_iovlen = 1};
    }
    for (;;) {
        if (recvmmsg(socket.fd, headers, BATCH, 0, NULL) < 0)
            poll(&socket, 1, -1);
    }
}

/* Returns the processor time that the process took to read it. */
static uint64_t feed_burst(pid_t pid, const struct address *to, bool garbage)
{
    kill(pid, SIGSTOP);
    waitpid(pid, NULL, WUNTRACED);
    for (uint32_t i = 0; i < BURST; i++) {
        if (garbage)
            wire_send_bytes(rig.vehicles, to, "\xff not an envelope, but as long as one", 37);
        else
            wire_send(rig.vehicles, to, traffic_beacon(&largest_junction, 1 + i % 256, 0));
    }
    uint64_t before_us = cpu_time_us(pid);
    kill(pid, SIGCONT);
    uint64_t last_us;
    uint64_t now_us = before_us;
    do {
        last_us = now_us;
        usleep(10000);
        now_us = cpu_time_us(pid);
    } while (now_us != last_us || now_us == before_us);
    return now_us - before_us;
}

/* Under the external clock, so that frames run between the bursts and are not counted. */
START_TEST(intake)
{
    int fd = wire_socket("127.0.0.1");
    struct address bare = wire_address_of(fd);
    pid_t baseline = start_process(receive_barely, &fd);
    rig_start();
    traffic_play(&largest_junction, 0, 1);
    uint64_t frame = 1;
    for (int garbage = 0; garbage < 2; garbage++) {
        double ours_us = 0;
        double bare_us = 0;
        for (int round = 0; round < ROUNDS; round++) {
            ours_us += (double)feed_burst(rig.pid, &rig.settings.radio.listen, garbage);
            bare_us += (double)feed_burst(baseline, &bare, garbage);
            if (run_tick(frame++)->beacons_read != (garbage ? 0 : BURST))
                ck_abort_msg("a burst was cut short: run as root, or raise net.core.rmem_max");
        }
        printf("intake of %s: %.2f million a second; a bare recvmmsg loop %.2f; ratio %.2f\n",
               garbage ? "garbage" : "beacons", BURST * ROUNDS / ours_us, BURST * ROUNDS / bare_us,
               bare_us / ours_us);
    }
    end_process(baseline);
}
END_TEST

void add_intake(Suite *suite)
{
    bench_add(suite, "intake", intake);
}
