/* SUMO's floating car data: <fcd-export>, with <vehicle> and <person> rows in each <timestep>. */
#include "config/text/number.h"
#include "config/text/xml.h"
#include "sim/trace/read/clock.h"
#include "sim/trace/read/feed.h"

#include <stdlib.h>
#include <string.h>

struct fcd {
    struct feed feed;
    struct source *source;
    const char *path;
    struct types *types;
    struct xml *xml;
    struct step *step;
    bool in_step; /* False too within a step that repeats the last one's time. */
    int64_t last_us;
};

/* The attributes that we read. --fcd-output.attributes may leave out any but the id. */
struct row {
    const char *id;
    const char *x;
    const char *y;
    const char *angle;
    const char *speed;
    const char *type;
    const char *vehicle;
};

/* One pass, and few comparisons: this runs for every row of the file. */
static struct row row_of(const struct xml_tag *tag)
{
    struct row row = {.type = "", .vehicle = ""};
    for (const char **pair = tag->attributes; *pair; pair += 2) {
        const char *name = pair[0];
        if (name[0] == 'x' && !name[1])
            row.x = pair[1];
        else if (name[0] == 'y' && !name[1])
            row.y = pair[1];
        else if (name[0] == 'i' && strcmp(name, "id") == 0)
            row.id = pair[1];
        else if (name[0] == 'a' && strcmp(name, "angle") == 0)
            row.angle = pair[1];
        else if (name[0] == 's' && strcmp(name, "speed") == 0)
            row.speed = pair[1];
        else if (name[0] == 't' && strcmp(name, "type") == 0)
            row.type = pair[1];
        else if (name[0] == 'v' && strcmp(name, "vehicle") == 0)
            row.vehicle = pair[1];
    }
    return row;
}

static bool read_number(const struct fcd *fcd, const struct xml_tag *tag, const char *name,
                        const char *text, double *value, struct fault *fault)
{
    *value = NAN;
    if (!text || (number_parse(text, value) && fabs(*value) <= SAMPLE_MAX_COORDINATE_M))
        return true;
    return fault_at(fault, fcd->path, tag->line, "%s is '%.60s', not a number within %g of zero",
                    name, text, SAMPLE_MAX_COORDINATE_M);
}

static bool read_road_user(struct fcd *fcd, const struct xml_tag *tag, bool is_person,
                           struct fault *fault)
{
    struct row row = row_of(tag);
    if (!row.id)
        return fault_at(fault, fcd->path, tag->line, "<%s> has no id", tag->name);
    if (!row.x || !row.y)
        return fault_at(fault, fcd->path, tag->line,
                        "<%s> has no position: add x and y to SUMO's --fcd-output.attributes",
                        tag->name);
    struct vec point;
    if (!read_number(fcd, tag, "x", row.x, &point.x, fault) ||
        !read_number(fcd, tag, "y", row.y, &point.y, fault))
        return false;
    if (!step_wants(fcd->step, point) || (is_person && row.vehicle[0]))
        return true;

    struct sample sample = {.point = point, .time_us = fcd->step->time_us, .line = tag->line};
    sample_from_sumo(&sample, fcd->types, row.type, is_person);
    sample_name(&sample, row.id);
    return read_number(fcd, tag, "angle", row.angle, &sample.heading_deg, fault) &&
           read_number(fcd, tag, "speed", row.speed, &sample.speed_mps, fault) &&
           step_add(fcd->step, &sample, fcd->path, fault);
}

static bool begin_step(struct fcd *fcd, const struct xml_tag *tag, struct fault *fault)
{
    const char *text = xml_attribute(tag, "time");
    double seconds;
    int64_t time_us;
    if (!text)
        return fault_at(fault, fcd->path, tag->line, "<timestep> has no time");
    if (!(number_parse(text, &seconds) ? clock_from_seconds(seconds, &time_us)
                                       : clock_parse(text, &time_us)))
        return fault_at(fault, fcd->path, tag->line, "'%.60s' is not a time", text);
    if (time_us < fcd->last_us)
        return fault_at(fault, fcd->path, tag->line, "time goes back from %.3f s to %.3f s",
                        (double)fcd->last_us / 1e6, (double)time_us / 1e6);
    /* A low --precision rounds several steps to one time. The first stands for them all. */
    fcd->in_step = time_us > fcd->last_us;
    fcd->last_us = fcd->step->time_us = time_us;
    return true;
}

static bool check_root(const struct fcd *fcd, const struct xml_tag *tag, struct fault *fault)
{
    if (strcmp(tag->name, "osm") == 0)
        return fault_at(fault, fcd->path, 0,
                        "this is an OpenStreetMap map, which has no traffic; SUMO makes some: "
                        "netconvert --osm-files '%.300s' -o map.net.xml && "
                        "python3 $SUMO_HOME/tools/randomTrips.py -n map.net.xml -r map.rou.xml && "
                        "sumo -n map.net.xml -r map.rou.xml --fcd-output map.fcd.xml",
                        fcd->path);
    return strcmp(tag->name, "fcd-export") == 0 ||
           fault_at(fault, fcd->path, tag->line,
                    "<%.60s> is not <fcd-export>: write the trace with SUMO's --fcd-output",
                    tag->name);
}

static bool on_tag(void *context, const struct xml_tag *tag, struct fault *fault)
{
    struct fcd *fcd = context;
    if (tag->depth >= 2) {
        if (!tag->attributes || !fcd->in_step || tag->depth > 2)
            return true;
        bool is_person = strcmp(tag->name, "person") == 0;
        if (!is_person && strcmp(tag->name, "vehicle") != 0)
            return true;
        return read_road_user(fcd, tag, is_person, fault);
    }
    if (tag->depth == 0)
        return check_root(fcd, tag, fault);
    if (strcmp(tag->name, "timestep") != 0)
        return true;
    if (tag->attributes)
        return begin_step(fcd, tag, fault);
    if (fcd->in_step)
        xml_pause(fcd->xml);
    fcd->in_step = false;
    return true;
}

static enum trace_result fcd_next(struct feed *feed, struct step *step, struct fault *fault)
{
    struct fcd *fcd = (struct fcd *)feed;
    fcd->step = step;
    enum xml_state state = xml_run(fcd->xml, fault);
    if (state == XML_RUN_PAUSED)
        return TRACE_FRAME;
    return state == XML_RUN_DONE ? TRACE_END : TRACE_FAULT;
}

static double fcd_progress(const struct feed *feed)
{
    return source_progress(((const struct fcd *)feed)->source);
}

static void fcd_close(struct feed *feed)
{
    xml_close(((struct fcd *)feed)->xml);
    free(feed);
}

struct feed *fcd_open(struct source *source, struct types *types, struct fault *fault)
{
    struct fcd *fcd = malloc(sizeof *fcd);
    if (!fcd) {
        fault_at(fault, source_path(source), 0, "out of memory");
        return NULL;
    }
    *fcd = (struct fcd){
        .feed = {.next = fcd_next, .progress = fcd_progress, .close = fcd_close},
        .source = source,
        .path = source_path(source),
        .types = types,
        .xml = xml_open(source, on_tag, fcd, fault),
        .last_us = INT64_MIN,
    };
    if (!fcd->xml) {
        free(fcd);
        return NULL;
    }
    return &fcd->feed;
}
