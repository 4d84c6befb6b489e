/* replay: runs a flight recording again, to look into it or to take its tracks. */
#include "sim/commands/commands.h"

#include "engine/report/report.h"
#include "lib/base/util.h"
#include "sim/capture/export.h"
#include "sim/capture/recording.h"
#include "sim/cli/console.h"
#include "sim/memory.h"
#include "sim/output.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef void report_fn(const struct engine *engine, struct writer *writer);

static const struct {
    const char *name;
    report_fn *write;
} REPORTS[] = {
    {"status", report_status},     {"vehicles", report_vehicles}, {"objects", report_objects},
    {"topology", report_topology}, {"schedule", report_schedule},
};

struct session {
    const struct options *options;
    report_fn *report;
    struct exporter *exporter;
    uint64_t frames;
    uint64_t first_frame;
    uint64_t last_frame;
    uint64_t differing;
    uint64_t first_differing;
    uint64_t shown;
};

static void show(struct session *session, const struct engine *engine, uint64_t frame)
{
    const struct options *options = session->options;
    struct writer *writer = writer_new(options->json ? WRITER_JSON : WRITER_TEXT);
    bool known = true;
    if (session->report)
        session->report(engine, writer);
    else
        known = report_explain(engine, (uint32_t)options->explained_id.value, writer);
    char *text = memory_checked(writer_finish(writer, NULL));
    if (known && !options->json)
        printf("%s== frame %" PRIu64 "\n", session->shown ? "\n" : "", frame);
    if (known)
        fputs(text, stdout);
    session->shown += known;
    free(text);
}

static bool shows_anything(const struct options *options)
{
    return options->report_name || options->explained_id.given;
}

static bool on_frame(void *context, const struct engine *engine, bool as_recorded)
{
    struct session *session = context;
    const struct options *options = session->options;
    uint64_t time_us = 0;
    engine_last_frame(engine, &session->last_frame, &time_us);
    if (session->frames++ == 0)
        session->first_frame = session->last_frame;
    if (!as_recorded && session->differing++ == 0)
        session->first_differing = session->last_frame;
    if (session->exporter)
        export_frame(session->exporter, engine_scheduler(engine));

    bool reached = options->stop_frame.given && session->last_frame == options->stop_frame.value;
    if (shows_anything(options) && (reached || !options->stop_frame.given))
        show(session, engine, session->last_frame);
    return !reached;
}

static void on_cut(void *context, const char *path)
{
    (void)context;
    console_note("warning: %s: the rest of the file is no whole record, and is left out", path);
}

static bool find_report(struct session *session, struct fault *fault)
{
    const struct options *options = session->options;
    for (size_t i = 0; options->report_name && i < COUNT_OF(REPORTS); i++)
        if (strcmp(options->report_name, REPORTS[i].name) == 0)
            session->report = REPORTS[i].write;
    if (options->report_name && options->explained_id.given)
        return fault_at(fault, NULL, 0, "choose --show or --explain");
    return session->report || !options->report_name ||
           fault_at(fault, NULL, 0, "--show takes status, vehicles, objects, topology or schedule");
}

static void print_summary(const struct session *session)
{
    if (session->options->json)
        printf("{\"frames\": %" PRIu64 ", \"first_frame\": %" PRIu64 ", \"last_frame\": %" PRIu64
               ", \"differing\": %" PRIu64 "}\n",
               session->frames, session->first_frame, session->last_frame, session->differing);
    else
        printf("Replayed %" PRIu64 " frames, from %" PRIu64 " to %" PRIu64 "%s\n", session->frames,
               session->first_frame, session->last_frame,
               session->differing ? "." : ". Every Schedule is as recorded.");
}

static bool conclude(const struct session *session, struct fault *fault)
{
    const struct options *options = session->options;
    if (session->frames == 0)
        return fault_at(fault, NULL, 0, "the recording holds no frame");
    if (options->stop_frame.given && session->last_frame != options->stop_frame.value)
        return fault_at(fault, NULL, 0,
                        "frame %" PRIu64 " did not run; the recording has %" PRIu64 " to %" PRIu64,
                        options->stop_frame.value, session->first_frame, session->last_frame);
    if (options->explained_id.given && session->shown == 0)
        return fault_at(fault, NULL, 0, "station %" PRIu64 " is not known",
                        options->explained_id.value);
    if (!shows_anything(options))
        print_summary(session);
    if (session->differing == 0)
        return true;
    /* The tracks are whole all the same, and another release's can be had in no other way. */
    return outputs_commit(fault) &&
           fault_at(fault, NULL, 0,
                    "%" PRIu64 " Schedules differ from the recorded ones, from frame %" PRIu64
                    " on; was it recorded by another release?",
                    session->differing, session->first_differing);
}

bool command_replay(struct options *options, struct fault *fault)
{
    struct session session = {.options = options};
    if (options->operand_count == 0)
        return fault_at(fault, NULL, 0, "name the recording's files, the oldest first");
    if (!find_report(&session, fault))
        return false;
    if (options->tracks_path) {
        session.exporter = export_open(options->tracks_path, fault);
        if (!session.exporter)
            return false;
    }
    struct recording_hooks hooks = {on_frame, on_cut, &session};
    bool played = recording_play(options->operands, options->operand_count, &hooks, fault);
    if (session.exporter)
        export_close(session.exporter);
    return played && conclude(&session, fault);
}
