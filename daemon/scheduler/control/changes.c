#include "daemon/scheduler/control/changes.h"

#include "daemon/common/os/clock.h"
#include "daemon/common/os/log.h"
#include "daemon/scheduler/control/settings_report.h"
#include "daemon/scheduler/loop/worker.h"
#include "engine/health.h"

#include <stdlib.h>
#include <string.h>

struct change {
    struct caller caller;
    STAILQ_ENTRY(change) link;
    const char *value; /* It follows the key. NULL for a reload. */
    char key[];
};

/* Strings one after another, ending with an empty one. What does not fit is left out. */
struct notes {
    char text[8192];
    size_t size;
};

/* What the worker makes of a change. */
struct draft {
    struct settings settings;
    bool sound;
    struct fault fault;
    bool has_site;
    struct site site;
    struct notes need_restart;
    struct notes warnings;
};

struct changes {
    struct loop *loop;
    struct engine *engine;
    struct site *site;
    const char *config_path;
    void (*applied)(void *context);
    void *context;
    struct worker *worker;
    struct job job;
    struct chore chore;
    STAILQ_HEAD(, change) waiting;
    size_t waiting_count;
    struct change *current;
    struct draft draft;
};

static void add_note(void *context, const char *text)
{
    struct notes *notes = context;
    size_t size = strlen(text) + 1;
    if (size >= sizeof(notes->text) - notes->size)
        return;
    memcpy(notes->text + notes->size, text, size);
    notes->size += size;
}

static const char *next_note(const char *note)
{
    return note + strlen(note) + 1;
}

static bool draft_reload(struct draft *draft, const char *path)
{
    struct settings loaded;
    draft->has_site = true;
    return config_load(&loaded, path, &draft->fault) &&
           config_reload(&draft->settings, &loaded, add_note, &draft->need_restart, &draft->fault);
}

static bool draft_set(struct draft *draft, const struct change *change)
{
    struct settings before = draft->settings;
    if (!config_set(&draft->settings, change->key, change->value, &draft->fault))
        return false;
    draft->has_site = site_files_differ(&before, &draft->settings);
    return true;
}

static void write_draft(void *context)
{
    struct changes *changes = context;
    struct draft *draft = &changes->draft;
    draft->sound = changes->current->value ? draft_set(draft, changes->current)
                                           : draft_reload(draft, changes->config_path);
    if (draft->sound && draft->has_site)
        draft->sound =
            site_load(&draft->site, &draft->settings, add_note, &draft->warnings, &draft->fault);
    if (draft->sound)
        config_warnings(&draft->settings, add_note, &draft->warnings);
}

static void draft_is_written(void *context)
{
    struct changes *changes = context;
    loop_add_chore(changes->loop, &changes->chore);
}

static void start_next(struct changes *changes)
{
    if (changes->current || STAILQ_EMPTY(&changes->waiting))
        return;
    changes->current = STAILQ_FIRST(&changes->waiting);
    STAILQ_REMOVE_HEAD(&changes->waiting, link);
    changes->waiting_count--;
    changes->draft = (struct draft){.settings = *engine_settings(changes->engine)};
    worker_submit(changes->worker, &changes->job);
}

static bool configure_engine(struct engine *engine, const struct site *old_site,
                             struct draft *draft)
{
    struct settings before = *engine_settings(engine);
    enum cmass_result result = engine_configure(engine, &draft->settings);
    if (result == CMASS_OK && draft->has_site) {
        result = site_give(&draft->site, engine);
        if (result != CMASS_OK) {
            engine_configure(engine, &before);
            site_give(old_site, engine);
        }
    }
    return result == CMASS_OK || fault_at(&draft->fault, NULL, 0, "%s", cmass_strerror(result));
}

static void announce_success(const struct changes *changes)
{
    const struct change *change = changes->current;
    const struct draft *draft = &changes->draft;
    struct writer *writer = caller_writer(change->caller);
    if (change->value) {
        log_info("%s set to '%s' until the next reload", change->key, change->value);
        report_setting(&draft->settings, change->key, writer);
    } else {
        log_info("reloaded %s", changes->config_path);
        write_string(writer, "reloaded", changes->config_path);
    }
    if (draft->need_restart.size > 0 || (change->caller.json && !change->value)) {
        write_list(writer, "needs_restart");
        for (const char *key = draft->need_restart.text; *key; key = next_note(key)) {
            log_warning("%s has changed, but needs a restart; the old value stays", key);
            write_string(writer, NULL, key);
        }
        write_end(writer);
    }
    if (draft->warnings.size > 0 || change->caller.json) {
        write_list(writer, "warnings");
        for (const char *text = draft->warnings.text; *text; text = next_note(text)) {
            log_warning("%s", text);
            write_string(writer, NULL, text);
        }
        write_end(writer);
    }
    caller_reply(change->caller, OUTCOME_OK, writer_finish(writer, NULL));
}

static void announce_failure(const struct changes *changes)
{
    const char *cause = changes->draft.fault.text;
    if (changes->current->value) {
        caller_refuse(changes->current->caller, "%s", cause);
    } else {
        log_error("%s; the old settings stay", cause);
        caller_refuse(changes->current->caller, "%s; the old settings stay", cause);
    }
}

static void end_current(struct changes *changes)
{
    site_free(&changes->draft.site);
    free(changes->current);
    changes->current = NULL;
}

static void apply_draft(void *context)
{
    struct changes *changes = context;
    struct draft *draft = &changes->draft;
    bool applied = draft->sound && configure_engine(changes->engine, changes->site, draft);
    if (!changes->current->value)
        health_raise(changes->engine, WARNING_RELOAD_FAILED, applied ? NULL : draft->fault.text);
    if (applied && draft->has_site) {
        site_free(changes->site);
        *changes->site = draft->site;
        draft->site = (struct site){0};
    }
    if (applied) {
        changes->applied(changes->context);
        announce_success(changes);
    } else {
        announce_failure(changes);
    }
    end_current(changes);
    start_next(changes);
}

struct changes *changes_new(struct loop *loop, struct engine *engine, struct site *site,
                            const char *config_path, void (*applied)(void *context), void *context)
{
    struct changes *changes = calloc(1, sizeof(*changes));
    if (!changes)
        return NULL;
    changes->loop = loop;
    changes->engine = engine;
    changes->site = site;
    changes->config_path = config_path;
    changes->applied = applied;
    changes->context = context;
    changes->job = (struct job){.work = write_draft, .done = draft_is_written, .context = changes};
    changes->chore = (struct chore){.run = apply_draft, .context = changes};
    STAILQ_INIT(&changes->waiting);
    changes->worker = worker_new(loop, "reload");
    if (changes->worker)
        return changes;
    free(changes);
    return NULL;
}

bool changes_free(struct changes *changes)
{
    if (!changes)
        return true;
    if (!worker_finish(changes->worker, US_PER_S))
        return false;
    worker_free(changes->worker);
    loop_cancel_chore(changes->loop, &changes->chore);
    end_current(changes);
    for (struct change *next, *change = STAILQ_FIRST(&changes->waiting); change; change = next) {
        next = STAILQ_NEXT(change, link);
        free(change);
    }
    free(changes);
    return true;
}

void changes_set(struct changes *changes, struct caller caller, const char *key, const char *value)
{
    size_t key_size = strlen(key) + 1;
    size_t value_size = value ? strlen(value) + 1 : 0;
    struct change *change = changes->waiting_count < CHANGES_MAX_WAITING
                                ? malloc(sizeof(*change) + key_size + value_size)
                                : NULL;
    if (!change) {
        log_warning("a change of settings was refused: too many are waiting");
        caller_refuse(caller, "too many changes are waiting; try again");
        return;
    }
    change->caller = caller;
    memcpy(change->key, key, key_size);
    change->value = value ? memcpy(change->key + key_size, value, value_size) : NULL;
    STAILQ_INSERT_TAIL(&changes->waiting, change, link);
    changes->waiting_count++;
    start_next(changes);
}

void changes_reload(struct changes *changes, struct caller caller)
{
    /* A signal wants no answer, so a reload that has yet to start serves it too. */
    const struct change *waiting = STAILQ_FIRST(&changes->waiting);
    if (!caller.control && changes->waiting_count == 1 && !waiting->value)
        return;
    changes_set(changes, caller, "", NULL);
}
