/* Both ends of the control socket: a request line, and the header of a reply. */
#include "daemon/common/control/protocol.h"
#include "daemon/common/control/settings_report.h"
#include "fuzz/fuzz.h"

static void carry_out_set(const struct request *request)
{
    struct settings settings;
    struct fault fault;
    fuzz_settings(&settings);
    struct writer *writer = writer_new(WRITER_JSON);
    if (config_set(&settings, request->key, request->value, &fault))
        report_settings(&settings, writer);
    else
        write_string(writer, "error", fault.text);
    fuzz_require_json(writer_finish(writer, NULL));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *line =
        strndup((const char *)bytes, size < CONTROL_MAX_REQUEST ? size : CONTROL_MAX_REQUEST);
    enum outcome outcome;
    size_t body_size = 0;
    if (reply_header_parse(line, &outcome, &body_size))
        REQUIRE(outcome <= OUTCOME_ERROR && body_size <= INT32_MAX);

    struct request request;
    struct fault fault;
    line[strcspn(line, "\n")] = '\0';
    if (!request_parse(line, &request, &fault))
        REQUIRE(fault.text[0] && !strchr(fault.text, '\n'));
    else if (request.command == COMMAND_SET)
        carry_out_set(&request);
    else
        REQUIRE(request.command < COMMAND_COUNT);
    free(line);
    return 0;
}
