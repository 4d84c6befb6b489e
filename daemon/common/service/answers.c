/* What every daemon answers alike, to cmassctl(8) and over HTTP. */
#include "daemon/common/control/settings_report.h"
#include "daemon/common/service/changes.h"

#include <stdlib.h>
#include <string.h>

static char *status_as(const struct service *service, struct writer *writer, size_t *size)
{
    service->program->write_status(service->context, writer);
    write_string(writer, "version", PACKAGE_VERSION);
    return writer_finish(writer, size);
}

static void show_status(const struct service *service, struct caller caller, bool check)
{
    struct health health;
    service->program->check_health(service->context, &health);
    caller_reply(caller, check && !health.ok ? OUTCOME_UNWELL : OUTCOME_OK,
                 status_as(service, caller_writer(caller), NULL));
}

static void show_metrics(const struct service *service, struct caller caller)
{
    char *body = status_as(service, writer_new(WRITER_METRICS), NULL);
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

void service_handle(void *context, struct caller caller, const struct request *request)
{
    struct service *service = context;
    const struct settings *settings = service->program->settings(service->context);
    frames_catch_up(&service->frames);
    switch (request->command) {
    case COMMAND_STATUS:
        show_status(service, caller, request->check);
        break;
    case COMMAND_METRICS:
        show_metrics(service, caller);
        break;
    case COMMAND_CONFIG:
        caller_reply(caller, OUTCOME_OK,
                     caller.json ? settings_as_json(settings) : settings_as_yaml(settings));
        break;
    case COMMAND_SET:
        changes_set(service->changes, caller, request->key, request->value);
        break;
    case COMMAND_RELOAD:
        changes_reload(service->changes, caller);
        break;
    default:
        service->program->handle(service->context, caller, request);
    }
}

bool service_get(void *context, const char *path, struct live_document *document)
{
    struct service *service = context;
    frames_catch_up(&service->frames);
    bool metrics = strcmp(path, "/metrics") == 0;
    if (!metrics && strcmp(path, "/status.json") != 0)
        return service->program->get && service->program->get(service->context, path, document);
    document->content_type =
        metrics ? "text/plain; version=0.0.4; charset=utf-8" : "application/json";
    document->body =
        status_as(service, writer_new(metrics ? WRITER_METRICS : WRITER_JSON), &document->size);
    return true;
}
