#include "sim/link/link.h"

#include "sim/memory.h"

#include <stdlib.h>

struct engine_link {
    struct link link;
    struct address source;
};

static bool on_send(void *context, enum engine_port port, const struct address *to,
                    const uint8_t *bytes, size_t size)
{
    struct link *link = context;
    if (port == PORT_NEIGHBOURS)
        link->on_note(link->note_context, to, bytes, size);
    else
        link->receive(link->context, port, bytes, size);
    return true;
}

static void send_datagram(struct link *link, enum engine_port port, const uint8_t *bytes,
                          size_t size)
{
    struct engine_link *self = (struct engine_link *)link;
    if (engine_receive(self->link.engine, port, &self->source, bytes, size, 0))
        engine_run_tick(self->link.engine);
}

/* All answers came while the Tick was being sent. */
static bool wait_for_answer(struct link *link, int timeout_ms, struct fault *fault)
{
    (void)link;
    (void)timeout_ms;
    return fault_at(fault, NULL, 0, "the scheduler did not answer a Tick in full");
}

static void close_link(struct link *link)
{
    engine_free(link->engine);
    free(link);
}

struct link *link_in_process(const struct settings *settings, const struct buildings *buildings,
                             const struct zone_map *zones, struct fault *fault)
{
    struct engine_link *self = NEW(struct engine_link, 1);
    self->link = (struct link){.send = send_datagram, .wait = wait_for_answer, .close = close_link};
    address_parse("127.0.0.1:4743", &self->source);

    enum cmass_result result = engine_new(settings, on_send, self, &self->link.engine);
    if (result == CMASS_OK)
        result = engine_set_buildings(self->link.engine, buildings->outlines, buildings->count);
    if (result == CMASS_OK)
        result = engine_set_zones(self->link.engine, zones->zones, zones->count);
    if (result != CMASS_OK) {
        fault_at(fault, NULL, 0, "can't start a scheduler: %s", cmass_strerror(result));
        close_link(&self->link);
        return NULL;
    }
    self->link.scheduler = engine_scheduler(self->link.engine);
    return &self->link;
}
