#include "daemon/scheduler/store/keeper.h"

#include "daemon/common/loop/worker.h"
#include "daemon/common/os/clock.h"
#include "daemon/common/os/log.h"
#include "daemon/scheduler/store/store.h"
#include "engine/health.h"
#include "proto/settings.h"

#include <inttypes.h>
#include <stdio.h>

#define US_PER_BYTE_AT_1_MB_A_DAY 86400
#define WRITE_CREDIT_US (600 * US_PER_S) /* How far writing may run ahead of its allowance. */
#define STALLED_US (30 * US_PER_S)
#define LAST_SNAPSHOT_PATIENCE_US (20 * US_PER_S)
#define REMEMBER_LOSS_US (3600 * US_PER_S)

/* A request for a snapshot, or for that many minutes of history. */
struct errand {
    struct caller caller;
    uint32_t minutes;
};

/* All that the worker touches. */
struct desk {
    struct database database;
    struct minutes unsaved;
    struct errand errand;
    struct snapshot snapshot;
    uint32_t history_days;
    bool done;
    struct fault fault;
    uint64_t written_bytes;
    char *report;
};

struct keeper {
    struct loop *loop;
    struct engine *engine;
    bool on;
    struct worker *worker;
    struct job job;
    struct chore chore;
    struct desk desk;
    bool busy;
    struct errand waiting[KEEPER_MAX_WAITING];
    size_t waiting_count;

    struct minutes fresh;
    struct engine_counters counted;
    size_t minutes_unsaved;
    bool changed; /* A frame has run since the last snapshot was taken, or that failed. */

    /* By the steady clock */
    uint64_t busy_since_us;
    uint64_t tried_us;
    uint64_t saved_us;
    uint64_t paid_until_us; /* When the bytes written so far will be within the allowance. */
    uint64_t loss_shown_until_us;

    uint64_t snapshots;
    uint64_t failures;
    uint64_t written_bytes;
};

static void show_failure(struct keeper *keeper, const char *cause)
{
    char message[WARNING_TEXT_SIZE];
    snprintf(message, sizeof(message), "snapshots are failing: %.280s", cause);
    health_raise(keeper->engine, WARNING_SNAPSHOTS_FAILING, message);
}

static void show_damage(struct keeper *keeper, const char *consequence)
{
    struct fault *damage = &keeper->desk.database.damage;
    if (!damage->text[0])
        return;
    char message[sizeof(damage->text) + 64];
    snprintf(message, sizeof(message), "%s; %s", damage->text, consequence);
    log_error("%s", message);
    health_raise(keeper->engine, WARNING_STATE_NOT_RESTORED, message);
    keeper->loss_shown_until_us = clock_steady_us() + REMEMBER_LOSS_US;
    damage->text[0] = '\0';
}

static void work_at_desk(void *context)
{
    struct desk *desk = &((struct keeper *)context)->desk;
    if (desk->errand.minutes > 0) {
        struct writer *writer = caller_writer(desk->errand.caller);
        desk->done = store_report_history(&desk->database, &desk->unsaved, desk->errand.minutes,
                                          writer, &desk->fault);
        desk->report = writer_finish(writer, NULL);
        return;
    }
    desk->done = desk->snapshot.failed
                     ? fault_at(&desk->fault, NULL, 0, "out of memory")
                     : store_save(&desk->database, &desk->snapshot, &desk->unsaved,
                                  desk->history_days, &desk->written_bytes, &desk->fault);
    snapshot_free(&desk->snapshot);
    if (desk->done)
        desk->unsaved.count = 0;
}

static void snapshot_ended(struct keeper *keeper)
{
    struct desk *desk = &keeper->desk;
    const struct settings *settings = engine_settings(keeper->engine);
    uint64_t now_us = clock_steady_us();
    keeper->written_bytes += desk->written_bytes;
    keeper->paid_until_us =
        (keeper->paid_until_us > now_us ? keeper->paid_until_us : now_us) +
        desk->written_bytes * US_PER_BYTE_AT_1_MB_A_DAY / settings->state.max_mb_per_day;
    if (!desk->done) {
        keeper->failures++;
        keeper->changed = true;
        log_error("can't write a snapshot: %s", desk->fault.text);
        show_failure(keeper, desk->fault.text);
        caller_refuse(desk->errand.caller, "can't write a snapshot: %s", desk->fault.text);
        return;
    }
    keeper->snapshots++;
    keeper->saved_us = now_us;
    log_debug("wrote a snapshot: %" PRIu64 " bytes", desk->written_bytes);
    health_raise(keeper->engine, WARNING_SNAPSHOTS_FAILING, NULL);
    struct writer *writer = caller_writer(desk->errand.caller);
    write_string(writer, "saved", settings->state.path);
    write_uint(writer, "written_bytes", desk->written_bytes);
    caller_reply(desk->errand.caller, OUTCOME_OK, writer_finish(writer, NULL));
}

static void errand_ended(void *context)
{
    struct keeper *keeper = context;
    struct desk *desk = &keeper->desk;
    keeper->busy = false;
    show_damage(keeper, "the history starts anew");
    if (desk->errand.minutes == 0) {
        snapshot_ended(keeper);
    } else if (desk->done) {
        caller_reply(desk->errand.caller, OUTCOME_OK, desk->report);
    } else {
        free(desk->report);
        caller_refuse(desk->errand.caller, "can't read the history: %s", desk->fault.text);
    }
    if (keeper->waiting_count > 0)
        loop_add_chore(keeper->loop, &keeper->chore);
}

static void start_errand(struct keeper *keeper, struct errand errand)
{
    struct desk *desk = &keeper->desk;
    desk->errand = errand;
    minutes_move(&desk->unsaved, &keeper->fresh);
    keeper->busy = true;
    keeper->busy_since_us = clock_steady_us();
    if (errand.minutes == 0) {
        snapshot_take(&desk->snapshot, keeper->engine);
        desk->history_days = engine_settings(keeper->engine)->state.history_days;
        desk->written_bytes = 0;
        keeper->tried_us = keeper->busy_since_us;
        keeper->changed = false;
        keeper->minutes_unsaved = 0;
    }
    worker_submit(keeper->worker, &keeper->job);
}

static void start_next(void *context)
{
    struct keeper *keeper = context;
    start_errand(keeper, keeper->waiting[0]);
    memmove(keeper->waiting, keeper->waiting + 1,
            --keeper->waiting_count * sizeof(*keeper->waiting));
}

static void add_errand(struct keeper *keeper, struct errand errand)
{
    /* Readers get half of the places, so that they can't keep the state from being saved. */
    if (keeper->waiting_count >=
        (errand.minutes > 0 ? KEEPER_MAX_WAITING / 2 : KEEPER_MAX_WAITING)) {
        caller_refuse(errand.caller, "too many requests are waiting for the disk; try again");
        return;
    }
    keeper->waiting[keeper->waiting_count++] = errand;
    if (!keeper->busy)
        loop_add_chore(keeper->loop, &keeper->chore);
}

static void save_unasked(struct keeper *keeper)
{
    for (size_t i = 0; i < keeper->waiting_count; i++) {
        if (keeper->waiting[i].minutes == 0)
            return;
    }
    add_errand(keeper, (struct errand){0});
}

void keeper_snapshot(struct keeper *keeper, struct caller caller)
{
    if (keeper->on)
        add_errand(keeper, (struct errand){.caller = caller});
    else
        caller_refuse(caller, "nothing is saved: state.path is off");
}

void keeper_history(struct keeper *keeper, struct caller caller, uint32_t minutes)
{
    add_errand(keeper, (struct errand){caller, minutes});
}

void keeper_note_frame(struct keeper *keeper)
{
    uint64_t frame;
    uint64_t time_us;
    engine_last_frame(keeper->engine, &frame, &time_us);
    size_t count = keeper->fresh.count;
    minutes_count(&keeper->fresh, time_us, &keeper->counted, engine_counters(keeper->engine));
    keeper->counted = *engine_counters(keeper->engine);
    keeper->changed = true;
    /* A simulator's minutes may pass faster than snapshots come. */
    keeper->minutes_unsaved += keeper->fresh.count - count;
    if (keeper->on && keeper->minutes_unsaved >= MINUTES_PER_DAY / 2)
        save_unasked(keeper);
}

void keeper_keep_up(struct keeper *keeper)
{
    uint64_t now_us = clock_steady_us();
    uint64_t interval_us = engine_settings(keeper->engine)->state.snapshot_interval_s * US_PER_S;
    if (now_us > keeper->loss_shown_until_us)
        health_raise(keeper->engine, WARNING_STATE_NOT_RESTORED, NULL);
    if (keeper->busy && keeper->desk.errand.minutes == 0 &&
        now_us - keeper->busy_since_us > STALLED_US)
        show_failure(keeper, "the disk has not answered for over 30 s");
    /* Half a second of slack, since this is asked only once a second. */
    if (keeper->on && keeper->changed && now_us + US_PER_S / 2 >= keeper->tried_us + interval_us &&
        now_us + WRITE_CREDIT_US >= keeper->paid_until_us)
        save_unasked(keeper);
}

void keeper_report(const struct keeper *keeper, struct writer *writer)
{
    if (!keeper->on)
        return;
    write_counter(writer, "snapshots", keeper->snapshots, "cmass_snapshots_total",
                  "Snapshots that were written.");
    write_counter(writer, "snapshots_failed", keeper->failures, "cmass_snapshots_failed_total",
                  "Snapshots that could not be written.");
    write_metric(writer, &(struct metric){.name = "cmass_snapshot_age_seconds",
                                          .help = "Since the last snapshot was written."});
    write_real(writer, "snapshot_age_s",
               keeper->snapshots ? (double)(clock_steady_us() - keeper->saved_us) / 1e6 : NAN, 0);
    write_counter(writer, "state_written_bytes", keeper->written_bytes,
                  "cmass_state_written_bytes_total", "What snapshots have cost the disk.");
}

static bool restore(struct keeper *keeper, const char *path)
{
    struct fault fault;
    enum restored restored = store_restore(&keeper->desk.database, keeper->engine, &fault);
    show_damage(keeper, "starting empty");
    if (keeper->desk.database.taken) {
        log_error("state.path: %s", fault.text);
        return false;
    }
    if (restored == RESTORED) {
        log_info("resumed from %s", path);
    } else if (restored == RESTORED_OTHER_SITE) {
        log_warning("the snapshot in %s is of another site, role or clock; starting empty", path);
    } else if (restored == RESTORE_FAILED) {
        log_warning("state.path: %s; starting empty, and keeping no state until that is mended "
                    "(state.path: off keeps none on purpose)",
                    fault.text);
        show_failure(keeper, fault.text);
        keeper->changed = true;
    }
    if (database_is_read_only(&keeper->desk.database))
        show_failure(keeper, "the database is read-only, or its disk is full");
    return true;
}

struct keeper *keeper_new(struct loop *loop, struct engine *engine)
{
    struct keeper *keeper = calloc(1, sizeof(*keeper));
    struct worker *worker = keeper ? worker_new(loop, "store") : NULL;
    if (!worker) {
        log_error("can't start the thread for snapshots");
        free(keeper);
        return NULL;
    }
    const char *path = engine_settings(engine)->state.path;
    keeper->loop = loop;
    keeper->engine = engine;
    keeper->on = path[0] != '\0';
    keeper->worker = worker;
    keeper->job = (struct job){.work = work_at_desk, .done = errand_ended, .context = keeper};
    keeper->chore = (struct chore){.run = start_next, .context = keeper};
    keeper->tried_us = clock_steady_us();
    database_init(&keeper->desk.database, path);
    if (!keeper->on || restore(keeper, path))
        return keeper;
    keeper_free(keeper, false);
    return NULL;
}

bool keeper_free(struct keeper *keeper, bool save)
{
    if (!keeper)
        return true;
    bool idle = worker_finish(keeper->worker, LAST_SNAPSHOT_PATIENCE_US);
    if (idle && save && keeper->on) {
        start_errand(keeper, (struct errand){0});
        idle = worker_finish(keeper->worker, LAST_SNAPSHOT_PATIENCE_US);
    }
    if (!idle) {
        log_error("the disk does not answer, so the last snapshot is not written");
        return false;
    }
    loop_cancel_chore(keeper->loop, &keeper->chore);
    worker_free(keeper->worker);
    database_close(&keeper->desk.database);
    free(keeper);
    return true;
}
