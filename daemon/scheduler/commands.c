#include "daemon/scheduler/commands.h"

#include "daemon/scheduler/server.h"
#include "engine/health.h"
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

void commands_write_status(void *context, struct writer *writer)
{
    const struct server *server = context;
    report_status(server->engine, writer);
    keeper_report(server->keeper, writer);
}

void commands_handle(void *context, struct caller caller, const struct request *request)
{
    struct server *server = context;
    const struct engine *engine = server->engine;
    switch (request->command) {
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
    case COMMAND_HISTORY:
        keeper_history(server->keeper, caller, request->number);
        break;
    case COMMAND_SNAPSHOT:
        keeper_snapshot(server->keeper, caller);
        break;
    default:
        break;
    }
}

bool commands_get(void *context, const char *path, struct live_document *document)
{
    struct server *server = context;
    struct health health;
    health_check(server->engine, &health);
    struct live_source source = {.scheduler = engine_scheduler(server->engine),
                                 .buildings = server->service->site.buildings.outlines,
                                 .building_count = server->service->site.buildings.count,
                                 .site_id = engine_settings(server->engine)->site.id,
                                 .reports_stopped = health.messages[WARNING_NO_REPORTS][0]};
    return live_get(&source, path, document);
}
