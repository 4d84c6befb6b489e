#include "sim/points/shapes.h"

#include "lib/base/util.h"
#include "sim/memory.h"
#include "sim/world/chance.h"

#define TALLEST_CAR_M 1.95
#define STRIDE_M 0.3 /* Of a leg, ahead of the body and behind it. */
#define STRIDES_HZ 0.9
#define GLASS 0.3F

/* One solid of a thing. The first six are shares of the thing's length, width and height. */
struct limb {
    float ahead, left;
    float length, width;
    float bottom, top;
    float ellipse;
    float density;
    float swing; /* Strides. */
};

/* clang-format off */
static const struct limb CAR[] = {
    {0.30F, 0, 0.15F, 0.98F, 0, 0.2F, 1.5F, 1, 0},        /* Wheels */
    {-0.30F, 0, 0.15F, 0.98F, 0, 0.2F, 1.5F, 1, 0},
    {0, 0, 1, 1, 0.14F, 0.45F, 1.22F, 1, 0},              /* Sills and bumpers */
    {-0.02F, 0, 0.92F, 0.97F, 0.45F, 0.6F, 1.2F, 1, 0},   /* Bonnet and boot */
    {-0.09F, 0, 0.6F, 0.9F, 0.6F, 0.78F, 1.25F, GLASS, 0},
    {-0.10F, 0, 0.48F, 0.82F, 0.78F, 0.95F, 1.25F, GLASS, 0},
    {-0.10F, 0, 0.4F, 0.76F, 0.95F, 1, 1.3F, 1, 0},       /* Roof */
};
static const struct limb VAN[] = {
    {0.32F, 0, 0.14F, 0.98F, 0, 0.14F, 1.5F, 1, 0},
    {-0.28F, 0, 0.14F, 0.98F, 0, 0.14F, 1.5F, 1, 0},
    {0, 0, 1, 1, 0.1F, 0.5F, 1.3F, 1, 0},
    {0.27F, 0, 0.22F, 0.92F, 0.5F, 0.85F, 1.3F, GLASS, 0},
    {-0.17F, 0, 0.66F, 0.96F, 0.5F, 0.85F, 1.38F, 1, 0},
    {-0.1F, 0, 0.8F, 0.9F, 0.85F, 1, 1.33F, 1, 0},
};
static const struct limb WALKER[] = {
    {0, 0.17F, 0.28F, 0.28F, 0, 0.48F, 1, 1, 1},          /* Legs */
    {0, -0.17F, 0.28F, 0.28F, 0, 0.48F, 1, 1, -1},
    {0, 0, 0.48F, 0.7F, 0.48F, 0.86F, 1.1F, 1, 0},
    {0, 0.43F, 0.18F, 0.17F, 0.45F, 0.82F, 1, 1, -0.5F},  /* Arms */
    {0, -0.43F, 0.18F, 0.17F, 0.45F, 0.82F, 1, 1, 0.5F},
    {0.03F, 0, 0.36F, 0.3F, 0.86F, 1, 1, 1, 0},
};
static const struct limb CYCLIST[] = {
    {0, 0, 1, 0.1F, 0, 0.5F, 1.5F, 0.35F, 0},             /* Wheels and frame */
    {-0.03F, 0.22F, 0.1F, 0.24F, 0.15F, 0.58F, 1, 1, 0.5F},
    {-0.03F, -0.22F, 0.1F, 0.24F, 0.15F, 0.58F, 1, 1, -0.5F},
    {-0.08F, 0, 0.2F, 0.65F, 0.55F, 0.72F, 1.1F, 1, 0},
    {0, 0, 0.2F, 0.7F, 0.72F, 0.87F, 1.1F, 1, 0},
    {0.18F, 0, 0.2F, 0.9F, 0.6F, 0.72F, 1.5F, 0.4F, 0},   /* Arms and handlebar */
    {0.07F, 0, 0.12F, 0.28F, 0.87F, 1, 1, 1, 0},
};
static const struct limb POLE[] = {{0, 0, 1, 1, 0, 1, 1, 1, 0}};
static const struct limb SIGN[] = {
    {0, 0, 0.12F, 0.12F, 0, 1, 1, 1, 0},
    {0.07F, 0, 0.04F, 1, 0.75F, 1, 1.5F, 1, 0},
};
static const struct limb TREE[] = {
    {0, 0, 0.08F, 0.08F, 0, 0.5F, 1, 1, 0},
    {0, 0, 0.6F, 0.6F, 0.3F, 0.42F, 1, 0.4F, 0},
    {0.03F, 0, 1, 1, 0.42F, 0.8F, 1, 0.7F, 0},
    {0, 0.04F, 0.6F, 0.6F, 0.8F, 1, 1, 0.5F, 0},
};
static const struct limb BUSH[] = {
    {0, 0, 1, 0.8F, 0, 0.7F, 1, 0.85F, 0},
    {0.1F, 0.05F, 0.6F, 0.5F, 0.7F, 1, 1, 0.6F, 0},
};
static const struct limb CABINET[] = {{0, 0, 1, 0.5F, 0, 1, 1.5F, 1, 0}};
/* clang-format on */

struct build {
    const struct limb *pieces;
    size_t count;
};

#define BUILD(pieces) ((struct build){pieces, COUNT_OF(pieces)})

static void add(struct solids *solids, struct build build, const struct footprint *whole,
                double stride_m, double albedo, int32_t owner)
{
    if (solids->count + build.count > solids->capacity) {
        solids->capacity = 2 * solids->capacity + build.count;
        RESIZE(solids->solids, solids->capacity);
    }
    for (const struct limb *piece = build.pieces; piece < build.pieces + build.count; piece++) {
        double ahead_m = 2 * whole->half_length_m * piece->ahead + stride_m * piece->swing;
        struct vec offset =
            vec_add(vec_scale(whole->ahead, ahead_m),
                    vec_scale(vec_left(whole->ahead), 2 * whole->half_width_m * piece->left));
        solids->solids[solids->count++] = (struct prism){
            {vec_add(whole->centre, offset), whole->ahead, whole->half_length_m * piece->length,
             whole->half_width_m * piece->width, whole->height_m * piece->top},
            piece->ellipse,
            (float)whole->height_m * piece->bottom,
            piece->density,
            (float)albedo,
            owner};
    }
}

void shapes_add_furniture(struct solids *solids, enum furniture kind, struct vec place,
                          uint64_t draws)
{
    const struct {
        struct build build;
        double width_m[2], height_m[2];
    } sorts[FURNITURE_KINDS] = {
        [FURNITURE_POLE] = {BUILD(POLE), {0.12, 0.3}, {4, 9}},
        [FURNITURE_SIGN] = {BUILD(SIGN), {0.5, 0.8}, {2.4, 3.2}},
        [FURNITURE_TREE] = {BUILD(TREE), {3, 6}, {7, 12}},
        [FURNITURE_BUSH] = {BUILD(BUSH), {0.7, 2}, {0.6, 1.6}},
        [FURNITURE_CABINET] = {BUILD(CABINET), {0.6, 1.3}, {0.9, 1.5}},
    };
    struct footprint whole = {place, vec_of_heading(random_between(&draws, 0, 360)), 0, 0, 0};
    whole.half_length_m = whole.half_width_m =
        random_between(&draws, sorts[kind].width_m[0], sorts[kind].width_m[1]) / 2;
    whole.height_m = random_between(&draws, sorts[kind].height_m[0], sorts[kind].height_m[1]);
    add(solids, sorts[kind].build, &whole, 0, random_between(&draws, 0.2, 0.6), ON_FURNITURE);
}

void shapes_add_road_users(struct solids *solids, const struct truth *truth, uint64_t seed,
                           double time_s)
{
    for (size_t i = 0; i < truth->body_count; i++) {
        const struct road_user *user = truth->road_users[i];
        uint64_t draws = chance_of(seed, CHANCE_BUILD, user->id);
        double albedo = 0.03 * pow(25, random_unit(&draws));
        double phase = 2 * M_PI * (random_unit(&draws) + STRIDES_HZ * time_s);
        double stride_m = STRIDE_M * lesser(fabs(user->speed_mps), 1) * sin(phase);
        struct footprint whole = truth->bodies[i];
        struct build build = whole.height_m > TALLEST_CAR_M ? BUILD(VAN) : BUILD(CAR);
        if (user->kind == CMASS_KIND_PEDESTRIAN || user->kind == CMASS_KIND_CYCLIST) {
            /* A trace's boxes of people are the room that they take, and not their size. */
            bool walks = user->kind == CMASS_KIND_PEDESTRIAN;
            double scale = random_between(&draws, 0.88, 1.12);
            build = walks ? BUILD(WALKER) : BUILD(CYCLIST);
            whole.half_length_m = scale * (walks ? 0.28 : 0.87);
            whole.half_width_m = scale * 0.29;
            whole.height_m *= scale;
        }
        add(solids, build, &whole, stride_m, albedo, (int32_t)i);
    }
}
