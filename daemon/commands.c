#include "daemon/commands.h"

#include "daemon/control/settings_report.h"
#include "daemon/server.h"
#include "engine/report/report.h"

#include <inttypes.h>
#include <stdlib.h>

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

static void show_metrics(const struct engine *engine, struct caller caller)
{
    struct writer *writer = writer_new(WRITER_METRICS);
    report_status(engine, writer);
    char *body = writer_finish(writer, NULL);
    if (caller.json && body) {
        writer = writer_new(WRITER_JSON);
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
        show(engine, caller, report_status);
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
        show_metrics(engine, caller);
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
    case COMMAND_SNAPSHOT:
        caller_refuse(caller, "nothing is kept: state.path is off");
        break;
    case COMMAND_COUNT:
        break;
    }
}
