#include "daemon/common/os/log.h"

#include "daemon/common/os/clock.h"
#include "daemon/common/os/thread.h"
#include "lib/base/util.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LINE_SIZE 2048
#define QUEUE_SIZE 32768
#define LINE_COST_US (60 * US_PER_S)

struct call_site {
    const char *format;
    uint64_t paid_until_us; /* Each line pushes it on by LINE_COST_US. */
    uint64_t suppressed;
};

static const char *program = "";

static struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_t writer;
    bool queueing;
    int level;
    char queue[QUEUE_SIZE];
    size_t queued;
    uint64_t lost;
    struct call_site sites[128];
} the_log = {
    .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER, .level = LOG_INFO};

static void write_out(const char *bytes, size_t size)
{
    while (size > 0) {
        ssize_t written = write(STDERR_FILENO, bytes, size);
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return;
        }
    }
}

/* The variable is inherited, so it counts only if it names our own stderr. */
static bool stderr_is_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat file;
    if (!stream || fstat(STDERR_FILENO, &file) != 0)
        return false;
    char ours[48];
    snprintf(ours, sizeof(ours), "%ju:%ju", (uintmax_t)file.st_dev, (uintmax_t)file.st_ino);
    return strcmp(stream, ours) == 0;
}

/* Writes at most LINE_SIZE bytes, and no terminator. */
static size_t compose(char *line, int level, const char *text)
{
    const char *label = level <= LOG_ERR ? "error: " : level == LOG_WARNING ? "warning: " : "";
    size_t size =
        (size_t)(stderr_is_journal() ? snprintf(line, LINE_SIZE, "<%d>", level)
                                     : snprintf(line, LINE_SIZE, "%s: %s", program, label));
    for (; *text && size < LINE_SIZE - 1; text++)
        line[size++] = (char)((unsigned char)*text < ' ' || *text == '\x7f' ? '?' : *text);
    line[size++] = '\n';
    return size;
}

static void emit(int level, const char *text)
{
    char line[LINE_SIZE];
    size_t size = compose(line, level, text);
    if (!the_log.queueing) {
        write_out(line, size);
    } else if (size > QUEUE_SIZE - the_log.queued) {
        the_log.lost++;
    } else {
        memcpy(the_log.queue + the_log.queued, line, size);
        the_log.queued += size;
        pthread_cond_signal(&the_log.changed);
    }
}

static void *empty_queue(void *unused)
{
    pthread_mutex_lock(&the_log.lock);
    while (the_log.queueing || the_log.queued > 0) {
        size_t size = the_log.queued;
        if (size == 0) {
            pthread_cond_wait(&the_log.changed, &the_log.lock);
            continue;
        }
        /* Others only append, so these bytes hold still without the lock. */
        pthread_mutex_unlock(&the_log.lock);
        write_out(the_log.queue, size);
        pthread_mutex_lock(&the_log.lock);
        the_log.queued -= size;
        memmove(the_log.queue, the_log.queue + size, the_log.queued);
        if (the_log.lost > 0 && the_log.queued == 0 && the_log.queueing) {
            char text[80];
            snprintf(text, sizeof(text), "%" PRIu64 " log lines were lost while stderr was blocked",
                     the_log.lost);
            the_log.lost = 0;
            emit(LOG_WARNING, text);
        }
    }
    pthread_mutex_unlock(&the_log.lock);
    return unused;
}

void log_start(void)
{
    pthread_mutex_lock(&the_log.lock);
    the_log.queueing = thread_start(&the_log.writer, "log", empty_queue, NULL);
    pthread_mutex_unlock(&the_log.lock);
}

void log_stop(void)
{
    pthread_mutex_lock(&the_log.lock);
    bool running = the_log.queueing;
    the_log.queueing = false;
    pthread_cond_signal(&the_log.changed);
    pthread_mutex_unlock(&the_log.lock);
    if (running)
        thread_join_within(the_log.writer, US_PER_S);
}

void log_fault(const char *text)
{
    fprintf(stderr, "%s%s\n", stderr_is_journal() ? "<3>" : "", text);
}

void log_name(const char *name)
{
    program = name;
}

void log_set_level(enum log_level level)
{
    static const int syslog_levels[] = {[LOG_LEVEL_ERROR] = LOG_ERR,
                                        [LOG_LEVEL_WARNING] = LOG_WARNING,
                                        [LOG_LEVEL_INFO] = LOG_INFO,
                                        [LOG_LEVEL_DEBUG] = LOG_DEBUG};
    pthread_mutex_lock(&the_log.lock);
    the_log.level = syslog_levels[level];
    pthread_mutex_unlock(&the_log.lock);
}

/* Were there ever more sites than slots, the rest would share the last. */
static struct call_site *find_site(const char *format)
{
    struct call_site *site = the_log.sites;
    while (site->format && site->format != format &&
           site < &the_log.sites[COUNT_OF(the_log.sites) - 1])
        site++;
    site->format = format;
    return site;
}

static bool may_log(struct call_site *site)
{
    uint64_t now_us = clock_steady_us();
    if (site->paid_until_us < now_us)
        site->paid_until_us = now_us;
    if (site->paid_until_us - now_us > (LOG_BURST - 1) * LINE_COST_US) {
        site->suppressed++;
        return false;
    }
    site->paid_until_us += LINE_COST_US;
    return true;
}

void log_line(int level, const char *format, ...)
{
    pthread_mutex_lock(&the_log.lock);
    struct call_site *site = find_site(format);
    /* Whoever asks for debug lines wants every one. */
    if (level <= the_log.level && (level == LOG_DEBUG || may_log(site))) {
        char text[LINE_SIZE];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(text, sizeof(text), format, arguments);
        va_end(arguments);
        size_t length = strlen(text);
        if (site->suppressed > 0)
            snprintf(text + length, sizeof(text) - length, " (%" PRIu64 " like it suppressed)",
                     site->suppressed);
        site->suppressed = 0;
        emit(level, text);
    }
    pthread_mutex_unlock(&the_log.lock);
}
