#include "web/scene.h"

#include "lib/base/util.h"
#include "lib/inspect.h"

#include <inttypes.h>

/* As far as the widest view reaches from the user. */
#define REACH_M 400.0
#define FAINTEST_EIGHTHS 3

/* JSON has no NaN. */
static double finite_or_zero(double value)
{
    return isfinite(value) ? value : 0;
}

/* Without the zeros at the end, which would be a tenth of a replay's size. */
static void write_numbers(FILE *out, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        fprintf(out, "%s%.15g", i ? "," : "", round(finite_or_zero(numbers[i]) * 100) / 100);
}

#define WRITE_NUMBERS(out, ...)                                                                    \
    write_numbers((out), (double[]){__VA_ARGS__}, COUNT_OF(((double[]){__VA_ARGS__})))

/* Escaping '<' keeps "</script>" and "<!--" out of the page. */
static void write_text(FILE *out, const char *text)
{
    fputc('"', out);
    for (; *text; text++) {
        unsigned char byte = (unsigned char)*text;
        if (byte < ' ' || byte == '"' || byte == '\\' || byte == '<')
            fprintf(out, "\\u%04x", byte);
        else
            fputc(byte, out);
    }
    fputc('"', out);
}

static void write_region(FILE *out, const struct region *region)
{
    if (!region) {
        fputs("null", out);
        return;
    }
    fputs(region->role == CMASS_ROADSIDE ? "{\"disc\":[" : "{\"box\":[", out);
    if (region->role == CMASS_ROADSIDE)
        WRITE_NUMBERS(out, region->centre.x, region->centre.y, region->radius_m);
    else
        WRITE_NUMBERS(out, region->centre.x, region->centre.y, vec_heading_deg(region->ahead),
                      2 * REGION_HALF_LENGTH_M, 2 * REGION_HALF_WIDTH_M);
    fputs("]}", out);
}

/* The id is text, as JavaScript's numbers don't hold 64 bits. */
static void write_actor(FILE *out, const struct scene_actor *actor)
{
    const struct footprint *box = &actor->footprint;
    fprintf(out, "[\"%" PRIu64 "\",", actor->id);
    WRITE_NUMBERS(out, actor->state, actor->kind, box->centre.x, box->centre.y,
                  round(vec_heading_deg(box->ahead)), 2 * box->half_length_m,
                  2 * box->half_width_m);
    if (actor->name || actor->why[0]) {
        fputc(',', out);
        write_text(out, actor->name ? actor->name : "");
    }
    if (actor->why[0]) {
        fputc(',', out);
        write_text(out, actor->why);
    }
    fputc(']', out);
}

/* The mask as the lengths of its runs, by turns of tiles that are not asked for and that are. */
static void write_tiles(FILE *out, const struct cmass_region *tiles)
{
    fputs(",\"tiles\":{\"grid\":[", out);
    WRITE_NUMBERS(out, tiles->anchor.east_m, tiles->anchor.north_m, tiles->tile_m, tiles->columns);
    fputs("],\"runs\":[", out);
    bool asked = false;
    size_t run = 0;
    for (size_t k = 0; k < (size_t)tiles->columns * tiles->rows; k++, run++) {
        if ((tiles->mask[k / 8] >> k % 8 & 1) != asked) {
            fprintf(out, "%zu,", run);
            asked = !asked;
            run = 0;
        }
    }
    fprintf(out, "%zu]}", run);
}

static void write_grant(FILE *out, const struct scene_grant *grant, enum cmass_profile profile)
{
    fprintf(out, "{\"id\":\"%" PRIu32 "\",\"hz\":%" PRIu32, grant->station_id, grant->bandwidth_hz);
    fprintf(out, ",\"share\":%.3g,\"bytes\":%" PRIu32, clamp(finite_or_zero(grant->share), 0, 1),
            grant->bytes);
    if (profile == CMASS_PROFILE_ITS_G5)
        fprintf(out, ",\"packets\":%zu", grant->packets);
    if (profile == CMASS_PROFILE_SIDELINK)
        fprintf(out, ",\"mcs\":%" PRIu32, grant->mcs);
    if (grant->lost)
        fputs(",\"lost\":true", out);
    if (grant->local_region && grant->local_region->shape == CMASS_TILES)
        write_tiles(out, grant->local_region);
    fputc('}', out);
}

/* The cells that stand out: each centre, and the rate in eighths of its range, by square roots. */
static void write_newcomers(FILE *out, const struct cmass *scheduler)
{
    size_t count = inspect_newcomer_count(scheduler);
    if (count == 0)
        return;
    double lowest = INFINITY;
    double highest = 0;
    for (size_t i = 0; i < count; i++) {
        double rate = inspect_newcomer(scheduler, i).rate;
        lowest = lesser(lowest, rate);
        highest = greater(highest, rate);
    }
    fprintf(out, ",\"newcomers\":{\"size_m\":%g,\"cells\":[",
            inspect_newcomer(scheduler, 0).size_m);
    const char *separator = "";
    for (size_t i = 0; i < count && highest > lowest; i++) {
        struct newcomer_view cell = inspect_newcomer(scheduler, i);
        double eighths = floor(8 * sqrt((cell.rate - lowest) / (highest - lowest)));
        if (eighths < FAINTEST_EIGHTHS)
            continue;
        fputs(separator, out);
        WRITE_NUMBERS(out, cell.centre.x, cell.centre.y, eighths);
        separator = ",";
    }
    fputs("]}", out);
}

static void write_cells(FILE *out, const char *name, const struct coverage *coverage,
                        enum cell_state state)
{
    fprintf(out, ",\"%s\":[", name);
    const char *separator = "";
    for (const struct coverage_cell *cell = coverage->cells;
         cell < coverage->cells + coverage->count; cell++) {
        if (cell->state != state)
            continue;
        fputs(separator, out);
        WRITE_NUMBERS(out, cell->centre.x, cell->centre.y);
        separator = ",";
    }
    fputc(']', out);
}

static void write_coverage(FILE *out, const struct coverage *coverage)
{
    fprintf(out, ",\"coverage\":{\"size_m\":%g,\"watched_share\":%.3f,\"blind_share\":%.3f",
            coverage->cell_m, coverage_share(coverage, CELL_WATCHED),
            coverage_share(coverage, CELL_BLIND));
    write_cells(out, "unasked", coverage, CELL_UNASKED);
    write_cells(out, "blind", coverage, CELL_BLIND);
    fputc('}', out);
}

static void write_uploads(FILE *out, const struct scene *scene)
{
    static const char *const RADIOS[] = {[CMASS_PROFILE_IDEAL] = "bands",
                                         [CMASS_PROFILE_IP] = "ip",
                                         [CMASS_PROFILE_ITS_G5] = "its-g5",
                                         [CMASS_PROFILE_SIDELINK] = "sidelink"};
    bool slots = scene->profile == CMASS_PROFILE_IDEAL && scene->sharing == CMASS_TIME;
    fprintf(out,
            ",\"radio\":\"%s\",\"delivered\":%" PRIu64 ",\"lost\":%" PRIu64 ",\"uploads_only\":[",
            slots ? "slots" : RADIOS[scene->profile], scene->delivered, scene->lost);
    const char *separator = "";
    for (size_t i = 0; i < scene->actor_count; i++) {
        if (!scene->actors[i].uploads_only)
            continue;
        fprintf(out, "%s\"%" PRIu64 "\"", separator, scene->actors[i].id);
        separator = ",";
    }
    fputc(']', out);
}

void scene_write(FILE *out, const struct scene *scene)
{
    fprintf(out, "{\"frame\":%" PRIu64 ",\"time_s\":%.3f,\"budget_hz\":%" PRIu32 ",\"antenna\":[",
            scene->frame, finite_or_zero(scene->time_s), scene->budget_hz);
    WRITE_NUMBERS(out, scene->antenna.x, scene->antenna.y);
    fputs("],\"region\":", out);
    write_region(out, scene->region);
    fputs(",\"actors\":[", out);
    for (size_t i = 0; i < scene->actor_count; i++) {
        fputs(i ? "," : "", out);
        write_actor(out, &scene->actors[i]);
    }
    fputs("],\"grants\":[", out);
    for (size_t i = 0; i < scene->grant_count; i++) {
        fputs(i ? "," : "", out);
        write_grant(out, &scene->grants[i], scene->profile);
    }
    fputc(']', out);
    write_uploads(out, scene);
    if (scene->coverage && scene->coverage->count)
        write_coverage(out, scene->coverage);
    if (scene->scheduler)
        write_newcomers(out, scene->scheduler);
    fputs("}\n", out);
}

static bool is_near(const struct cmass_outline *outline, const struct scene_site *site)
{
    bool west = true, east = true, south = true, north = true;
    for (size_t i = 0; i < outline->corner_count; i++) {
        struct cmass_point corner = outline->corners[i];
        west = west && corner.east_m < site->low.x - REACH_M;
        east = east && corner.east_m > site->high.x + REACH_M;
        south = south && corner.north_m < site->low.y - REACH_M;
        north = north && corner.north_m > site->high.y + REACH_M;
    }
    return !(west || east || south || north);
}

static void write_outlines(FILE *out, const struct scene_site *site, bool courtyards)
{
    const char *separator = "";
    for (size_t i = 0; i < site->building_count; i++) {
        const struct cmass_outline *outline = &site->buildings[i];
        if (outline->courtyard != courtyards || !is_near(outline, site))
            continue;
        fprintf(out, "%s[", separator);
        for (size_t k = 0; k < outline->corner_count; k++) {
            fputs(k ? "," : "", out);
            WRITE_NUMBERS(out, outline->corners[k].east_m, outline->corners[k].north_m);
        }
        fputc(']', out);
        separator = ",";
    }
}

void scene_write_site(FILE *out, const struct scene_site *site)
{
    fputs("{\"version\":1,\"title\":", out);
    write_text(out, site->title);
    fprintf(out, ",\"period_s\":%g,\"around\":[", site->period_s);
    WRITE_NUMBERS(out, (site->low.x + site->high.x) / 2, (site->low.y + site->high.y) / 2);
    fputs("],\"buildings\":[", out);
    write_outlines(out, site, false);
    fputs("],\"courtyards\":[", out);
    write_outlines(out, site, true);
    fputs("]}\n", out);
}
