#include "sim/points/picture.h"

#include "perception/pack/pack.h"
#include "perception/points/ground.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>

#define SIDE 1100 /* Pixels, as for all lengths here. */
#define LEGEND 76
#define MARGIN 1.08 /* What is shown, over the region's radius. */

#define SWEEP_COLOUR "#b4b9c0"
#define TRUTH_COLOUR "#1a1a1a"
#define BROADCAST_COLOUR "#d6191c"

static const char *const STATION_COLOURS[] = {"#0072b2", "#009e73", "#e08a00", "#9b4fc4",
                                              "#00a5c8", "#8c5a2b", "#d85fa4", "#6b8e00"};

struct canvas {
    FILE *out;
    struct vec centre;
    double scale;
    bool inked[SIDE][SIDE]; /* By the dots of one layer. */
};

static const char *colour_of(size_t station)
{
    return STATION_COLOURS[station % COUNT_OF(STATION_COLOURS)];
}

static struct vec pixel_of(const struct canvas *canvas, struct vec place)
{
    struct vec offset = vec_scale(vec_sub(place, canvas->centre), canvas->scale);
    return (struct vec){SIDE / 2.0 + offset.x, SIDE / 2.0 - offset.y};
}

static void line_to(const struct canvas *canvas, bool starts, struct vec place)
{
    struct vec at = pixel_of(canvas, place);
    fprintf(canvas->out, "%c%.1f %.1f", starts ? 'M' : 'L', at.x, at.y);
}

static void outline(const struct canvas *canvas, struct footprint box, double grown)
{
    struct vec corners[4];
    box.half_length_m += grown / canvas->scale;
    box.half_width_m += grown / canvas->scale;
    footprint_corners(&box, corners);
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        line_to(canvas, i == 0, corners[i]);
    fputs("Z\n", canvas->out);
}

static void begin_path(const struct canvas *canvas, const char *fill, double opacity,
                       const char *stroke, double width)
{
    fprintf(canvas->out,
            "<path fill=\"%s\" fill-opacity=\"%g\" stroke=\"%s\" stroke-width=\"%g\" d=\"", fill,
            opacity, stroke, width);
}

static void end_path(const struct canvas *canvas)
{
    fputs("\"/>\n", canvas->out);
}

/* The points above the ground, one to a pixel. */
static void dots(struct canvas *canvas, const struct cloud *cloud, const struct upload_pose *pose)
{
    struct vec sensor = {pose->position.east_m, pose->position.north_m};
    struct vec ahead = vec_of_heading(pose->heading_deg);
    for (const struct cloud_point *point = cloud->points; point < cloud->points + cloud->count;
         point++) {
        struct vec offset =
            vec_add(vec_scale(ahead, point->x), vec_scale(vec_left(ahead), point->y));
        struct vec at = pixel_of(canvas, vec_add(sensor, offset));
        if (!within(point->above_m, GROUND_BAND_LOW_M, GROUND_BAND_HIGH_M) ||
            !within(at.x, 0, SIDE - 1) || !within(at.y, 0, SIDE - 1) ||
            canvas->inked[(int)at.y][(int)at.x])
            continue;
        canvas->inked[(int)at.y][(int)at.x] = true;
        fprintf(canvas->out, "M%d.5 %d.5h0", (int)at.x, (int)at.y);
    }
    fputc('\n', canvas->out);
}

static void draw_ground(struct canvas *canvas, const struct fleet_frame *frame,
                        const struct buildings *buildings)
{
    double radius_m = frame->truth->region.radius_m;
    begin_path(canvas, "#ece9e2", 1, "none", 0);
    for (size_t i = 0; i < buildings->count; i++) {
        const struct cmass_outline *building = &buildings->outlines[i];
        bool shows = false;
        for (size_t j = 0; j < building->corner_count; j++)
            shows |=
                vec_distance(vec_of_point(building->corners[j]), canvas->centre) < 3 * radius_m;
        for (size_t j = 0; shows && j < building->corner_count; j++)
            line_to(canvas, j == 0, vec_of_point(building->corners[j]));
    }
    end_path(canvas);
    fprintf(canvas->out,
            "<circle cx=\"%d\" cy=\"%d\" r=\"%.0f\" fill=\"none\" stroke=\"#888\" "
            "stroke-dasharray=\"6 6\"/>\n",
            SIDE / 2, SIDE / 2, radius_m * canvas->scale);
    begin_path(canvas, "none", 0, SWEEP_COLOUR, 2);
    for (size_t i = 0; i < frame->truth->station_count; i++)
        dots(canvas, frame->lookers[i].sweep.cloud, &frame->lookers[i].pose);
    end_path(canvas);
}

static void draw_tiles(const struct canvas *canvas, const struct cmass_region *tiles,
                       const char *colour)
{
    begin_path(canvas, colour, 0.13, colour, 0.4);
    for (size_t i = 0; i < (size_t)tiles->rows * tiles->columns; i++) {
        size_t row = i / tiles->columns;
        struct vec middle = {tiles->anchor.east_m +
                                 ((double)(i % tiles->columns) + 0.5) * tiles->tile_m,
                             tiles->anchor.north_m + ((double)row + 0.5) * tiles->tile_m};
        if (tiles->mask[i / 8] >> i % 8 & 1)
            outline(canvas,
                    (struct footprint){middle, {0, 1}, tiles->tile_m / 2, tiles->tile_m / 2, 0}, 0);
    }
    end_path(canvas);
}

/* Returns the bytes that reached the unit. */
static size_t draw_uploads(struct canvas *canvas, const struct chain_view *view)
{
    struct codec *codec = memory_checked(codec_new());
    struct packer *packer = memory_checked(packer_new(0));
    struct cloud *cloud = memory_checked(cloud_new(FLEET_MAX_POINTS));
    size_t bytes = 0;
    memset(canvas->inked, 0, sizeof canvas->inked);
    for (const struct chain_part *part = view->parts; part < view->parts + view->part_count;
         part++) {
        struct upload_part upload;
        struct pack_span span;
        cloud_clear(cloud);
        if (codec_decode_upload(codec, part->bytes, part->size, &upload) != DROP_NONE ||
            unpack_part(packer, upload.data, upload.size, cloud, &span) != UNPACK_OK)
            continue;
        bytes += part->size;
        begin_path(canvas, "none", 0, colour_of(part->station), 2.6);
        dots(canvas, cloud, &upload.pose);
        end_path(canvas);
    }
    cloud_free(cloud);
    packer_free(packer);
    codec_free(codec);
    return bytes;
}

static void draw_boxes(const struct canvas *canvas, const struct fleet_frame *frame,
                       const struct chain_view *view)
{
    const struct truth *truth = frame->truth;
    for (size_t i = 0; i < truth->station_count; i++) {
        begin_path(canvas, colour_of(i), 1, "none", 0);
        outline(canvas, truth->stations[i].body, truth->stations[i].own ? 5 : 0);
        end_path(canvas);
    }
    begin_path(canvas, "none", 0, TRUTH_COLOUR, 0.8);
    for (size_t i = 0; i < truth->body_count; i++)
        outline(canvas, truth->bodies[i], 1);
    end_path(canvas);
    begin_path(canvas, "none", 0, BROADCAST_COLOUR, 1.4);
    for (size_t i = 0; i < view->claim_count; i++) {
        struct footprint box = view->claims[i].mention.body;
        box.centre = mention_place(&view->claims[i].mention, frame->time_us);
        outline(canvas, box, 3.5);
    }
    end_path(canvas);
}

static void draw_legend(const struct canvas *canvas, const struct fleet_frame *frame,
                        const struct chain_view *view, const char *label, size_t bytes)
{
    fprintf(
        canvas->out,
        "<rect y=\"%d\" width=\"%d\" height=\"%d\" fill=\"#f6f6f6\"/>\n"
        "<text x=\"14\" y=\"%d\" font-weight=\"bold\">Frame %llu under %.*s: %zu grants, and "
        "%.1f kB of points arrive. The circle's radius is %g m.</text>\n"
        "<text x=\"14\" y=\"%d\">Filled: vehicles with a LiDAR. In each one's colour: the tiles "
        "that it is asked for, and the points that it sends.</text>\n"
        "<text x=\"14\" y=\"%d\"><tspan fill=\"#777\">Grey: points that stay in the vehicles."
        "</tspan> Black: the true road users. <tspan fill=\"" BROADCAST_COLOUR
        "\">Red: the unit's broadcast.</tspan></text>\n",
        SIDE, SIDE, LEGEND, SIDE + 22, (unsigned long long)frame->truth->frame,
        (int)strcspn(label, ":<&"), label, view->uploads->grants, (double)bytes / 1e3,
        frame->truth->region.radius_m, SIDE + 44, SIDE + 66);
}

void picture_draw(const struct fleet_frame *frame, struct chain *chain,
                  const struct buildings *buildings, const char *label, FILE *out)
{
    const struct truth *truth = frame->truth;
    struct chain_view view = chain_view(chain);
    struct canvas *canvas = NEW(struct canvas, 1);
    canvas->out = out;
    canvas->centre = truth->region.centre;
    canvas->scale = SIDE / (2 * MARGIN * truth->region.radius_m);
    fprintf(
        out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\" fill-rule=\"evenodd\" "
        "stroke-linecap=\"round\" font-family=\"sans-serif\" font-size=\"16\">\n"
        "<svg width=\"%d\" height=\"%d\"><rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
        SIDE, SIDE + LEGEND, SIDE, SIDE);
    draw_ground(canvas, frame, buildings);
    for (size_t i = 0; i < truth->station_count; i++) {
        const struct upload *upload = &view.uploads->by_station[i];
        if (upload->granted && upload->region.shape == CMASS_TILES)
            draw_tiles(canvas, &upload->region, colour_of(i));
    }
    size_t bytes = draw_uploads(canvas, &view);
    draw_boxes(canvas, frame, &view);
    fputs("</svg>\n", out);
    draw_legend(canvas, frame, &view, label, bytes);
    fputs("</svg>\n", out);
    free(canvas);
}
