#include "daemon/scheduler/store/flight_recorder.h"

#include "config/config.h"
#include "daemon/common/loop/worker.h"
#include "daemon/common/os/clock.h"
#include "daemon/common/os/folder.h"
#include "daemon/scheduler/store/bytes.h"
#include "engine/health.h"
#include "engine/recording/recording.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define WORTH_WRITING_BYTES 65536
#define MOST_QUEUED_BYTES ((size_t)8 << 20) /* Beside an opening. */
#define RETRY_US (10 * US_PER_S)
#define PATIENCE_US (10 * US_PER_S)

/* Whole records. */
struct batch {
    struct bytes bytes;
    bool rotates;
    size_t old_size; /* If so, this much still belongs to the old file. */
};

/* All that the worker touches. */
struct tape {
    char path[SETTINGS_PATH_SIZE];
    int fd;
    struct batch batch;
    int error;
};

struct flight_recorder {
    struct engine *engine;
    struct worker *worker;
    struct job job;
    struct tape tape;
    bool busy;
    struct batch queued;
    uint64_t file_limit;
    uint64_t file_size; /* With what is queued for it. */
    size_t queue_limit;
    bool has_file;
    bool gap; /* A record was lost, so none counts until the next opening. */
    uint64_t retry_us;
};

/* These three return 0 or errno. A failed write leaves no torn record. */
static int append(int fd, const uint8_t *bytes, size_t size)
{
    off_t end = size > 0 ? lseek(fd, 0, SEEK_END) : 0;
    while (size > 0) {
        ssize_t written = write(fd, bytes, size);
        if (written < 0) {
            int error = errno;
            return ftruncate(fd, end) == 0 ? error : errno;
        }
        bytes += written;
        size -= (size_t)written;
    }
    return 0;
}

/* A slip in the path must not cost somebody a file. */
static int check_is_recording(const char *path)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return errno == ENOENT ? 0 : errno;
    struct stat file;
    uint8_t header[RECORD_HEADER_SIZE] = {0};
    static const uint8_t never_written[RECORD_HEADER_SIZE];
    bool ours = fstat(fd, &file) == 0 && S_ISREG(file.st_mode) &&
                read(fd, header, sizeof(header)) >= 0 &&
                (record_size(header) > 0 || memcmp(header, never_written, sizeof(header)) == 0);
    close(fd);
    return ours ? 0 : EEXIST;
}

static int rotate(struct tape *tape)
{
    if (tape->fd >= 0)
        close(tape->fd);
    tape->fd = -1;
    char older[sizeof(tape->path) + 2];
    snprintf(older, sizeof(older), "%s.1", tape->path);
    int error = folder_make_for(tape->path, 0750);
    if (error == 0)
        error = check_is_recording(tape->path);
    if (error != 0)
        return error;
    /* An empty file, as a full disk leaves it, is not worth the older one. */
    struct stat file;
    if (stat(tape->path, &file) == 0 && file.st_size > 0 && rename(tape->path, older) != 0)
        return errno;
    tape->fd = open(tape->path, O_WRONLY | O_CREAT | O_CLOEXEC, 0640);
    return tape->fd < 0 ? errno : 0;
}

static void write_batch(void *context)
{
    struct tape *tape = &((struct flight_recorder *)context)->tape;
    const struct batch *batch = &tape->batch;
    size_t old_size = batch->rotates ? batch->old_size : batch->bytes.size;
    tape->error = append(tape->fd, batch->bytes.data, old_size);
    if (tape->error == 0 && batch->rotates)
        tape->error = rotate(tape);
    if (tape->error == 0)
        tape->error = append(tape->fd, batch->bytes.data + old_size, batch->bytes.size - old_size);
}

static void give_up_for_now(struct flight_recorder *recorder, const char *cause)
{
    char message[WARNING_TEXT_SIZE];
    snprintf(message, sizeof(message), "can't record to %.180s: %s",
             engine_settings(recorder->engine)->recorder.path, cause);
    health_raise(recorder->engine, WARNING_RECORDER_FAILING, message);
    recorder->gap = true;
    recorder->retry_us = clock_steady_us() + RETRY_US;
}

static void batch_written(void *context)
{
    struct flight_recorder *recorder = context;
    recorder->busy = false;
    int error = recorder->tape.error;
    if (error != 0) {
        give_up_for_now(recorder,
                        error == EEXIST ? "it exists, and is no recording" : strerror(error));
        recorder->queued.bytes.size = 0;
        recorder->queued.rotates = false;
        recorder->has_file = false;
    } else if (!recorder->gap) {
        health_raise(recorder->engine, WARNING_RECORDER_FAILING, NULL);
    }
}

static void flush(struct flight_recorder *recorder)
{
    if (recorder->busy || recorder->queued.bytes.size == 0)
        return;
    struct bytes spare = recorder->tape.batch.bytes;
    spare.size = 0;
    recorder->tape.batch = recorder->queued;
    recorder->queued = (struct batch){.bytes = spare};
    recorder->busy = true;
    worker_submit(recorder->worker, &recorder->job);
}

static void take_record(void *context, const uint8_t *record, size_t size)
{
    struct flight_recorder *recorder = context;
    recorder->gap = recorder->gap || recorder->file_size + size > recorder->file_limit ||
                    recorder->queued.bytes.size + size > recorder->queue_limit ||
                    !bytes_append(&recorder->queued.bytes, record, size);
    if (!recorder->gap)
        recorder->file_size += size;
}

/* An opening that fills over half of a file would leave room for little else. */
static void write_opening(struct flight_recorder *recorder, bool in_new_file)
{
    size_t queued_before = recorder->queued.bytes.size;
    uint64_t size_before = recorder->file_size;
    recorder->file_size = in_new_file ? 0 : size_before;
    recorder->queue_limit = SIZE_MAX;
    recorder->gap = false;
    struct recorder_hooks hooks = {take_record, recorder, config_print};
    bool opened = engine_record_to(recorder->engine, &hooks) && !recorder->gap;
    size_t opening_size = recorder->queued.bytes.size - queued_before;
    recorder->queue_limit = opening_size + MOST_QUEUED_BYTES;
    if (!opened || opening_size > recorder->file_limit / 2) {
        recorder->queued.bytes.size = queued_before;
        recorder->file_size = size_before;
        give_up_for_now(recorder, "the state needs a larger recorder.max_mb, or more memory");
    } else if (in_new_file) {
        recorder->queued.rotates = true;
        recorder->queued.old_size = queued_before;
        recorder->has_file = true;
    }
}

/* A file is changed a little before it is full, so that a frame's input never straddles two. */
static void open_if_needed(struct flight_recorder *recorder)
{
    if (!recorder->gap && engine_is_recording(recorder->engine)) {
        if (recorder->file_size > recorder->file_limit / 8 * 7 && !recorder->queued.rotates)
            write_opening(recorder, true);
    } else if (!recorder->busy && !recorder->queued.rotates &&
               clock_steady_us() >= recorder->retry_us) {
        write_opening(recorder,
                      !recorder->has_file || recorder->file_size > recorder->file_limit / 2);
    }
}

void flight_recorder_note_frame(struct flight_recorder *recorder)
{
    if (!recorder)
        return;
    open_if_needed(recorder);
    if (recorder->queued.bytes.size >= WORTH_WRITING_BYTES || recorder->queued.rotates)
        flush(recorder);
}

void flight_recorder_keep_up(struct flight_recorder *recorder)
{
    if (!recorder)
        return;
    if (recorder->gap && recorder->busy)
        health_raise(recorder->engine, WARNING_RECORDER_FAILING,
                     "the recording has a gap: the disk does not keep up with the input");
    open_if_needed(recorder);
    flush(recorder);
}

struct flight_recorder *flight_recorder_new(struct loop *loop, struct engine *engine)
{
    const struct settings *settings = engine_settings(engine);
    struct flight_recorder *recorder = malloc(sizeof(*recorder));
    if (!recorder)
        return NULL;
    *recorder = (struct flight_recorder){
        .engine = engine,
        .worker = worker_new(loop, "recorder"),
        .job = {.work = write_batch, .done = batch_written, .context = recorder},
        .tape.fd = -1,
        .file_limit = settings->recorder.max_mb * UINT64_C(1000000) / 2};
    if (!recorder->worker) {
        free(recorder);
        return NULL;
    }
    memcpy(recorder->tape.path, settings->recorder.path, sizeof(recorder->tape.path));
    flight_recorder_note_frame(recorder);
    return recorder;
}

bool flight_recorder_free(struct flight_recorder *recorder)
{
    if (!recorder)
        return true;
    engine_record_to(recorder->engine, NULL);
    if (!worker_finish(recorder->worker, PATIENCE_US))
        return false;
    flush(recorder);
    if (!worker_finish(recorder->worker, PATIENCE_US))
        return false;
    worker_free(recorder->worker);
    if (recorder->tape.fd >= 0)
        close(recorder->tape.fd);
    bytes_free(&recorder->tape.batch.bytes);
    bytes_free(&recorder->queued.bytes);
    free(recorder);
    return true;
}
