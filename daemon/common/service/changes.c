#include "daemon/common/service/changes.h"

#include "config/settings/keys.h"
#include "daemon/common/control/settings_report.h"
#include "daemon/common/loop/worker.h"
#include "daemon/common/os/clock.h"
#include "daemon/common/os/log.h"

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
    struct service *service;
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

static void note_restart(void *context, const char *key)
{
    struct changes *changes = context;
    if (changes->service->program->reads_key(key))
        add_note(&changes->draft.need_restart, key);
}

static bool draft_reload(struct changes *changes)
{
    struct draft *draft = &changes->draft;
    struct settings loaded;
    draft->has_site = true;
    return config_load(&loaded, changes->service->config_path, &draft->fault) &&
           config_reload(&draft->settings, &loaded, note_restart, changes, &draft->fault);
}

static bool draft_set(struct draft *draft, const struct program *program,
                      const struct change *change)
{
    const struct key *key = key_named(change->key);
    if (key && !program->reads_key(key->name))
        return fault_at(&draft->fault, NULL, 0,
                        "%s does not read %s; give the other daemon's socket with -s",
                        program->name, key->name);
    struct settings before = draft->settings;
    if (!config_set(&draft->settings, change->key, change->value, &draft->fault))
        return false;
    draft->has_site = site_files_differ(&before, &draft->settings);
    return true;
}

static void write_draft(void *context)
{
    struct changes *changes = context;
    const struct program *program = changes->service->program;
    struct draft *draft = &changes->draft;
    draft->sound = changes->current->value ? draft_set(draft, program, changes->current)
                                           : draft_reload(changes);
    if (draft->sound && draft->has_site)
        draft->sound =
            site_load(&draft->site, &draft->settings, program->reads_key("weights.zones"), add_note,
                      &draft->warnings, &draft->fault);
    if (draft->sound)
        draft->sound = program->vet(&draft->settings, add_note, &draft->warnings, &draft->fault);
}

static void draft_is_written(void *context)
{
    struct changes *changes = context;
    loop_add_chore(&changes->service->loop, &changes->chore);
}

static void start_next(struct changes *changes)
{
    if (changes->current || STAILQ_EMPTY(&changes->waiting))
        return;
    changes->current = STAILQ_FIRST(&changes->waiting);
    STAILQ_REMOVE_HEAD(&changes->waiting, link);
    changes->waiting_count--;
    const struct service *service = changes->service;
    changes->draft = (struct draft){.settings = *service->program->settings(service->context)};
    worker_submit(changes->worker, &changes->job);
}

static bool configure(struct service *service, struct draft *draft)
{
    const struct program *program = service->program;
    struct settings before = *program->settings(service->context);
    enum cmass_result result = program->configure(service->context, &draft->settings,
                                                  draft->has_site ? &draft->site : NULL);
    if (result != CMASS_OK) {
        program->configure(service->context, &before, draft->has_site ? &service->site : NULL);
        return fault_at(&draft->fault, NULL, 0, "%s", cmass_strerror(result));
    }
    if (draft->has_site) {
        site_free(&service->site);
        service->site = draft->site;
        draft->site = (struct site){0};
    }
    log_set_level(draft->settings.log.level);
    frames_retime(&service->frames, &draft->settings.params);
    return true;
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
        log_info("reloaded %s", changes->service->config_path);
        write_string(writer, "reloaded", changes->service->config_path);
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
    struct service *service = changes->service;
    bool applied = draft->sound && configure(service, draft);
    if (!changes->current->value)
        service->program->raise(service->context, TROUBLE_RELOAD_FAILED,
                                applied ? NULL : draft->fault.text);
    if (applied)
        announce_success(changes);
    else
        announce_failure(changes);
    end_current(changes);
    start_next(changes);
}

struct changes *changes_new(struct service *service)
{
    struct changes *changes = calloc(1, sizeof(*changes));
    if (!changes)
        return NULL;
    changes->service = service;
    changes->job = (struct job){.work = write_draft, .done = draft_is_written, .context = changes};
    changes->chore = (struct chore){.run = apply_draft, .context = changes};
    STAILQ_INIT(&changes->waiting);
    changes->worker = worker_new(&service->loop, "reload");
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
    loop_cancel_chore(&changes->service->loop, &changes->chore);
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
