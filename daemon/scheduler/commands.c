#include "daemon/scheduler/commands.h"

#include "daemon/scheduler/control/settings_report.h"
#include "daemon/scheduler/server.h"
#include "engine/report/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void show(const struct engine *engine, struct caller caller,
                 void (*report)(const struct engine *, struct writer *))
{
    struct writer *writer = caller_writer(caller);
    report(engine, writer);
    caller_reply(caller, OUTCOME_OK, writer_finish(writer, NULL));
}

static void explain(const struct engine *engine, struct caller caller, uint32_t station_id)
{
    struct writer *writer = caller_writer(caller);
    bool known = report_explain(engine, station_id, writer);
    char *body = writer_finish(writer, NULL);
    if (known) {
        caller_reply(caller, OUTCOME_OK, body);
    } else {
        free(body);
        caller_refuse(caller,
                      "station %" PRIu32 " is not known; `cmassctl vehicles` lists those that are",
                      station_id);
    }
}

static char *status_as(const struct server *server, struct writer *writer, size_t *size)
{
    report_status(server->frames.engine, writer);
    keeper_report(server->keeper, writer);
    write_string(writer, "version", PACKAGE_VERSION);
    return writer_finish(writer, size);
}

static void show_status(const struct server *server, struct caller caller, bool check)
{
    struct health health;
    health_check(server->frames.engine, &health);
    caller_reply(caller, check && !health.ok ? OUTCOME_UNWELL : OUTCOME_OK,
                 status_as(server, caller_writer(caller), NULL));
}

static void show_metrics(const struct server *server, struct caller caller)
{
    char *body = status_as(server, writer_new(WRITER_METRICS), NULL);
    if (caller.json && body) {
        struct writer *writer = writer_new(WRITER_JSON);
        write_string(writer, "metrics", body);
        free(body);
        body = writer_finish(writer, NULL);
    }
    caller_reply(caller, OUTCOME_OK, body);
}

static char *settings_as_yaml(const struct settings *settings)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    config_print(settings, out);
    fclose(out);
    return text;
}

static char *settings_as_json(const struct settings *settings)
{
    struct writer *writer = writer_new(WRITER_JSON);
    report_settings(settings, writer);
    return writer_finish(writer, NULL);
}

void commands_handle(void *context, struct caller caller, const struct request *request)
{
    struct server *server = context;
    const struct engine *engine = server->frames.engine;
    const struct settings *settings = engine_settings(engine);
    frames_catch_up(&server->frames);
    switch (request->command) {
    case COMMAND_STATUS:
        show_status(server, caller, request->check);
        break;
    case COMMAND_VEHICLES:
        show(engine, caller, report_vehicles);
        break;
    case COMMAND_OBJECTS:
        show(engine, caller, report_objects);
        break;
    case COMMAND_TOPOLOGY:
        show(engine, caller, report_topology);
        break;
    case COMMAND_SCHEDULE:
        show(engine, caller, report_schedule);
        break;
    case COMMAND_EXPLAIN:
        explain(engine, caller, request->number);
        break;
    case COMMAND_METRICS:
        show_metrics(server, caller);
        break;
    case COMMAND_CONFIG:
        caller_reply(caller, OUTCOME_OK,
                     caller.json ? settings_as_json(settings) : settings_as_yaml(settings));
        break;
    case COMMAND_SET:
        changes_set(server->changes, caller, request->key, request->value);
        break;
    case COMMAND_RELOAD:
        changes_reload(server->changes, caller);
        break;
    case COMMAND_HISTORY:
        keeper_history(server->keeper, caller, request->number);
        break;
    case COMMAND_SNAPSHOT:
        keeper_snapshot(server->keeper, caller);
        break;
    case COMMAND_COUNT:
        break;
    }
}

bool commands_get(void *context, const char *path, struct live_document *document)
{
    struct server *server = context;
    frames_catch_up(&server->frames);
    if (strcmp(path, "/metrics") == 0) {
        document->content_type = "text/plain; version=0.0.4; charset=utf-8";
        document->body = status_as(server, writer_new(WRITER_METRICS), &document->size);
        return true;
    }
    struct live_source source = {.scheduler = engine_scheduler(server->frames.engine),
                                 .buildings = server->site->buildings.outlines,
                                 .building_count = server->site->buildings.count,
                                 .site_id = engine_settings(server->frames.engine)->site.id};
    return live_get(&source, path, document);
}
