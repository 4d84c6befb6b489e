/* The linker sends calls of X to __wrap_X, and calls of __real_X to X. See local.mk. */
#include "tests/daemon/rig/faults.h"

#include "daemon/common/loop/cadence.h"

#include <errno.h>
#include <fcntl.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

uint64_t __real_clock_wall_us(void), __wrap_clock_wall_us(void);
struct clock_reading __real_clock_read_both(void), __wrap_clock_read_both(void);
bool __real_clock_alarm_set(int, uint64_t), __wrap_clock_alarm_set(int, uint64_t);
struct beat __real_cadence_beat(struct cadence *), __wrap_cadence_beat(struct cadence *);
int __real_setsockopt(int, int, int, const void *, socklen_t);
int __wrap_setsockopt(int, int, int, const void *, socklen_t);

static struct faults *faults;

static uint64_t offset_us(void)
{
    return (uint64_t)((int64_t)faults->clock_offset_ms * 1000);
}

uint64_t __wrap_clock_wall_us(void)
{
    uint64_t now_us = __real_clock_wall_us() + offset_us();
    if (faults->clock_delay_us > 0)
        usleep((useconds_t)faults->clock_delay_us);
    return now_us;
}

/* An alarm is set by the offset of the last reading, as if the step came just after it was set. */
static uint64_t offset_seen_us;

struct clock_reading __wrap_clock_read_both(void)
{
    struct clock_reading reading = __real_clock_read_both();
    offset_seen_us = offset_us();
    reading.wall_us += offset_seen_us;
    return reading;
}

bool __wrap_clock_alarm_set(int fd, uint64_t wall_us)
{
    return __real_clock_alarm_set(fd, wall_us - offset_seen_us);
}

struct beat __wrap_cadence_beat(struct cadence *cadence)
{
    if (cadence->last.wall_us >= cadence->next_start_us)
        lateness_add(&faults->frame_starts, cadence->last.wall_us - cadence->next_start_us);
    return __real_cadence_beat(cadence);
}

int __wrap_setsockopt(int fd, int level, int name, const void *value, socklen_t size)
{
    int limit = faults->buffer_limit;
    if (limit > 0 && level == SOL_SOCKET && name == SO_RCVBUFFORCE) {
        errno = EPERM;
        return -1;
    }
    if (limit > 0 && level == SOL_SOCKET && name == SO_RCVBUF && *(const int *)value > limit)
        value = &limit;
    return __real_setsockopt(fd, level, name, value, size);
}

static ssize_t faulty_write(int fd, const void *bytes, size_t size, off64_t offset)
{
    if (faults->disk_stalled)
        faults->stalled_writes++;
    while (faults->disk_stalled)
        usleep(1000);
    errno = faults->disk_error;
    return errno != 0 ? -1 : pwrite64(fd, bytes, size, offset);
}

__attribute__((constructor)) static void install_faults(void)
{
    const char *path = getenv(FAULTS_VARIABLE);
    int fd = path ? open(path, O_RDWR) : -1;
    faults = mmap(NULL, sizeof(*faults), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    sqlite3_vfs *vfs = sqlite3_vfs_find(NULL);
    if (faults == MAP_FAILED ||
        vfs->xSetSystemCall(vfs, "pwrite64", (sqlite3_syscall_ptr)faulty_write) != SQLITE_OK)
        abort();
    close(fd);
}
