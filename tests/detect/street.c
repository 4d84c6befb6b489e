/* Road users and clutter, each of a few solids with random sizes. */
#include "tests/detect/cast.h"

#include "lib/base/random.h"

/* Where solids are being put. */
struct site {
    struct street *street;
    struct vec place, ahead;
};

static double any(const struct site *site, double low, double high)
{
    return random_between(&site->street->random, low, high);
}

static bool chance(const struct site *site, double share)
{
    return any(site, 0, 1) < share;
}

void street_put(struct street *street, struct vec place, struct vec ahead, struct solid solid)
{
    if (street->solid_count == STREET_MAX_SOLIDS)
        return;
    struct vec offset =
        vec_add(vec_scale(ahead, solid.along_m), vec_scale(vec_left(ahead), solid.left_m));
    street->solids[street->solid_count].solid = solid;
    street->solids[street->solid_count].centre = vec_add(place, offset);
    street->solids[street->solid_count++].ahead = ahead;
}

static void put(const struct site *site, enum form form, double along_m, double left_m,
                double length_m, double width_m, double low_m, double high_m, double clear)
{
    street_put(
        site->street, site->place, site->ahead,
        (struct solid){form, along_m, left_m, length_m, width_m, low_m, high_m, clear, false});
}

static void put_leaves(const struct site *site, enum form form, double along_m, double length_m,
                       double width_m, double low_m, double high_m)
{
    double left_m = any(site, -0.3, 0.3), clear = pow(any(site, 0, 1), 2);
    street_put(
        site->street, site->place, site->ahead,
        (struct solid){form, along_m, left_m, length_m, width_m, low_m, high_m, clear, true});
}

struct size {
    double length_m, width_m, height_m;
};

static void put_wheels(const struct site *site, struct size size, double diameter_m)
{
    for (int i = 0; i < 4; i++)
        put(site, BALL, (i & 1 ? 0.3 : -0.3) * size.length_m,
            (i & 2 ? 1 : -1) * (size.width_m / 2 - 0.1), diameter_m, 0.3, 0, diameter_m, 0.2);
}

/* Glass passes beams, and dark paint loses them. */
static struct size put_car(const struct site *site)
{
    bool is_van = chance(site, 0.15);
    double l = any(site, 3.6, 5.0) + is_van * 0.7, w = any(site, 1.6, 1.95) + is_van * 0.1;
    double h = any(site, 1.38, 1.8) + is_van * 0.6;
    struct size size = {l, w, h};
    if (chance(site, 0.1)) {
        put(site, BOX, 0, 0, l, w, any(site, 0, 0.3), h, 0);
        return size;
    }
    double sill = any(site, 0.15, 0.35), belt = h * any(site, 0.55, 0.66),
           glass = any(site, 0.1, 0.95);
    double dark = chance(site, 0.3) ? any(site, 0.3, 0.9) : 0, corner = any(site, 0, 0.35);
    put(site, BOX, 0, 0, l - 2 * corner, w, sill, belt - 0.15, dark);
    put(site, BOX, 0, 0, l, w - 2 * corner, sill + 0.1, belt - any(site, 0.1, 0.35), dark / 2);
    put(site, BOX, -0.15, 0, l - 0.5, w - 0.15, sill, belt, dark);
    double back = chance(site, 0.4) && !is_van ? any(site, 0.5, 1) : 0.1;
    double bonnet = any(site, 0.8, 1.4), cabin = l - back - bonnet, middle = (back - bonnet) / 2;
    put(site, BOX, middle, 0, cabin, w - 0.2, belt, (belt + h) / 2, glass);
    put(site, BOX, middle - 0.1, 0, cabin - 0.7, w - 0.4, belt, h, glass);
    put(site, BOX, middle - 0.1, 0, cabin - 1, w - 0.6, h - 0.08, h, dark);
    put(site, BOX, middle, 0, 0.2, w - 0.3, belt, h - 0.1, 0.4);
    put_wheels(site, size, 0.65);
    return size;
}

static struct size put_heavy(const struct site *site)
{
    double l = any(site, 5.5, 13), w = any(site, 2.15, 2.55), h = any(site, 2.6, 3.7);
    if (l > 9 || chance(site, 0.3)) {
        put(site, BOX, 0, 0, l, w, any(site, 0.1, 0.4), 1.4, 0);
        put(site, BOX, 0, 0, l, w, 1.4, 2.4, any(site, 0, 0.8));
        put(site, BOX, 0, 0, l, w, 2.4, h, 0);
    } else {
        put(site, BOX, l / 2 - 0.9, 0, 1.8, w - 0.2, 0.4, any(site, 2.1, 2.8), 0.1);
        put(site, BOX, -1, 0, l - 2, w, any(site, 0.7, 1.1), h, 0);
        put(site, BOX, -0.1, 0, l - 0.4, w - 0.6, 0.4, 1.1, 0.3);
    }
    put_wheels(site, (struct size){l, w, h}, 1);
    return (struct size){l, w, h};
}

/* From the hips, at `hips_m`, up. */
static void put_body(const struct site *site, double hips_m, double h, double lean_m)
{
    double depth = any(site, 0.22, 0.4), width = any(site, 0.4, 0.6);
    put(site, CYLINDER, 0, 0, depth, width - 0.08, hips_m, h - 0.5, 0.05);
    put(site, BALL, lean_m, 0, depth + lean_m, width, h - 0.8, h - 0.22, 0.05);
    put(site, BALL, 2 * lean_m, 0, 0.22, 0.2, h - 0.28, h, 0.1);
    if (chance(site, 0.3))
        put(site, BALL, -0.22, any(site, -0.2, 0.2), 0.3, 0.3, hips_m - 0.1, h - 0.45, 0);
}

static struct size put_walker(const struct site *site)
{
    double h = chance(site, 0.1) ? any(site, 1.2, 1.5) : any(site, 1.5, 1.92);
    if (chance(site, 0.12)) {
        double width = any(site, 0.4, 0.62);
        put(site, chance(site, 0.5) ? BOX : CYLINDER, 0, 0, width, width, 0, greater(h, 1.65), 0);
        return (struct size){0.6, 0.6, h};
    }
    double stride = any(site, 0, 0.3);
    for (int side = -1; side <= 1; side += 2) {
        put(site, CYLINDER, side * stride, side * 0.1, 0.15, 0.14, 0, h * 0.27, 0.1);
        put(site, CYLINDER, side * stride / 2, side * 0.1, 0.2, 0.18, h * 0.27, h * 0.5, 0.1);
        put(site, CYLINDER, -side * stride * 0.7, side * 0.27, 0.1, 0.1, h * 0.45, h * 0.7, 0.1);
    }
    put_body(site, h * 0.48, h, 0.01);
    return (struct size){0.7, 0.7, h};
}

static struct size put_rider(const struct site *site)
{
    double l = any(site, 1.4, 2.05), h = any(site, 1.35, 1.9);
    bool has_motor = chance(site, 0.45);
    if (chance(site, 0.08)) {
        put(site, BOX, 0, 0, l, any(site, 0.5, 0.7), 0, h, 0);
        return (struct size){l, 0.7, h};
    }
    double width = has_motor ? any(site, 0.3, 0.55) : 0.1,
           clear = has_motor ? 0.15 : any(site, 0.3, 0.8);
    for (int end = -1; end <= 1; end += 2)
        put(site, BALL, end * (l / 2 - 0.38), 0, 0.76, width, 0, any(site, 0.7, 1), clear);
    put(site, BOX, 0, 0, l - 0.7, width, 0.3, 0.8, clear);
    put(site, BOX, 0.15, 0, 0.35, 0.45, 0.25, 0.95, 0.2);
    put(site, BOX, 0.45, 0, 0.3, 0.6, 0.9, 1.15, 0.4);
    if (chance(site, 0.3))
        put(site, BOX, 0.25 - l / 2, 0, 0.4, 0.4, 0.7, any(site, 1, 1.3), 0);
    put_body(site, 0.8, h, any(site, 0, 0.15));
    return (struct size){l, 0.75, h};
}

static void put_user(const struct site *site, enum cmass_kind kind, bool is_heavy)
{
    struct street *street = site->street;
    struct size size = kind == CMASS_KIND_PEDESTRIAN ? put_walker(site)
                       : kind == CMASS_KIND_CYCLIST  ? put_rider(site)
                       : is_heavy                    ? put_heavy(site)
                                                     : put_car(site);
    if (street->user_count < STREET_MAX_USERS)
        street->users[street->user_count++] = (struct street_user){
            kind, {site->place, site->ahead, size.length_m / 2, size.width_m / 2, size.height_m}};
}

void street_put_user(struct street *street, enum cmass_kind kind, struct vec place,
                     struct vec ahead)
{
    put_user(&(struct site){street, place, ahead}, kind, false);
}

static void put_post(const struct site *site)
{
    double h = chance(site, 0.3) ? any(site, 0.7, 2.4) : any(site, 2.4, 8);
    double thick = h < 2.4 ? any(site, 0.05, 0.2) : any(site, 0.06, 0.45);
    put(site, CYLINDER, 0, 0, thick, thick, 0, h, 0);
    if (h > 1.9 && chance(site, 0.5)) {
        double top = lesser(h, any(site, 2.4, 3.3));
        put(site, BOX, 0, 0, 0.05, any(site, 0.3, 1), top - any(site, 0.3, 0.8), top, 0);
    }
}

static void put_tree(const struct site *site)
{
    double thick = any(site, 0.12, 0.7), low = any(site, 1.3, 3.5), crown = any(site, 1.5, 6);
    put(site, CYLINDER, 0, 0, thick, thick, 0, low + 1, 0);
    put_leaves(site, BALL, 0, crown, crown, low, low + crown);
}

static void put_bushes(const struct site *site)
{
    double h = any(site, 0.5, 2.8);
    if (chance(site, 0.25)) {
        put_leaves(site, BOX, 0, any(site, 1, 6), any(site, 0.8, 2.2), 0, h);
        return;
    }
    for (int left = (int)any(site, 1, 5); left > 0; left--) {
        double size = any(site, 0.5, 1.2) * (0.4 + h);
        put_leaves(site, BALL, any(site, -1.5, 1.5), size, size, -0.4 * h, h * any(site, 0.6, 1));
    }
}

/* Bins, cabinets, benches, shelters and barriers. */
static void put_furniture(const struct site *site)
{
    double pick = any(site, 0, 1), l = any(site, 0.3, 1.2);
    if (pick < 0.55)
        put(site, pick < 0.2 ? CYLINDER : BOX, 0, 0, l, any(site, 0.3, 0.7), 0, any(site, 0.6, 1.3),
            0);
    else if (pick < 0.85)
        put(site, BOX, 0, 0, 1 + 3 * l, any(site, 0.1, 0.7), 0, any(site, 0.5, 1.15),
            any(site, 0, 0.6));
    else
        put(site, BOX, 0, 0, 4 * l, any(site, 0.1, 1.3), 0, any(site, 2.1, 3), any(site, 0, 0.7));
}

/* A heap of odd solids: a terrace, a building site, or a room behind a window. */
static void put_junk(const struct site *site)
{
    double spread = any(site, 0.1, 2), top = any(site, 0.9, 3.2);
    for (int left = (int)any(site, 2, 9); left > 0; left--) {
        double high = top * any(site, 0.4, 1), size = any(site, 0.1, 0.4 + spread);
        put(site, (enum form)any(site, 0, 3), any(site, -1, 1) * spread,
            any(site, -0.4, 0.4) * spread, size, any(site, 0.03, 0.5) * size + 0.03,
            chance(site, 0.6) ? 0 : high * any(site, 0.3, 0.95), high, any(site, 0, 0.6));
    }
}

/* Saplings and undergrowth, to one side of the site. */
static void put_wood(const struct site *site, double side, double length_m)
{
    for (int left = (int)(length_m * any(site, 0.3, 1.5)); left > 0; left--) {
        struct site plant = *site;
        plant.place = vec_add(vec_add(site->place, vec_scale(site->ahead, any(site, 0, length_m))),
                              vec_scale(vec_left(site->ahead), side * any(site, 1, 14)));
        double h = any(site, 0.8, 4), size = any(site, 0.3, 1.8);
        put(&plant, CYLINDER, 0, 0, 0.08, 0.08, 0, h, 0.2);
        for (int tuft = 0; tuft < 3; tuft++)
            put_leaves(&plant, BALL, any(site, -0.5, 0.5) * size, size, size, h * any(site, 0, 0.7),
                       h);
    }
}

/* A house, a wall, a fence or a hedge, from the site on. Returns its length. */
static double put_frontage(const struct site *site, double side)
{
    double pick = any(site, 0, 1), l = any(site, 4, 30), depth = any(site, 5, 15);
    if (pick < 0.4) {
        /* Through a shop's windows, beams find what is inside. */
        double sill = chance(site, 0.35) ? 2.6 : 0;
        put(site, BOX, l / 2, side * depth / 2, l, depth, sill, any(site, 3.5, 15), 0);
        for (int bay = 0; sill > 0 && bay * 3.5 < l; bay++) {
            put(site, BOX, bay * 3.5, 0, any(site, 0.5, 3.2), 0.4, 0, sill, 0);
            put(site, BOX, bay * 3.5 + any(site, 0, 3), side * any(site, 1, depth),
                any(site, 0.2, 2), any(site, 0.2, 2), 0, any(site, 0.8, sill), 0.3);
        }
        for (int left = (int)any(site, -3, 6); left > 0; left--)
            put(site, BOX, any(site, 0, l), 0, any(site, 0.3, 3), any(site, 0.3, 2.5), 0,
                any(site, 2.5, 5), 0);
    } else if (pick < 0.6) {
        put(site, BOX, l / 2, 0, l, 0.2, 0, any(site, 0.6, 2.6),
            chance(site, 0.5) * any(site, 0.3, 0.95));
    } else if (pick < 0.75) {
        double step = any(site, 1, 3.5), thick = any(site, 0.1, 0.5), h = any(site, 1, 2.6);
        for (int post = 0; post * step < l; post++)
            put(site, BOX, post * step, 0, thick, thick, 0, h, 0);
        put(site, BOX, l / 2, 0, l, 0.03, 0, h - 0.2, any(site, 0.7, 1));
    } else if (pick < 0.87) {
        put_leaves(site, BOX, l / 2, l, any(site, 0.6, 2), 0, any(site, 0.6, 2.4));
    } else {
        put_wood(site, side, l);
    }
    return l;
}

/* A row along the street, so far to the left of its middle. */
static struct site site_at(const struct site *road, double along_m, double left_m, double turn_deg)
{
    struct vec offset =
        vec_add(vec_scale(road->ahead, along_m), vec_scale(vec_left(road->ahead), left_m));
    return (struct site){road->street, vec_add(road->place, offset),
                         vec_of_heading(vec_heading_deg(road->ahead) + turn_deg)};
}

static bool is_free(const struct site *site, double half_length_m, double half_width_m)
{
    const struct street *street = site->street;
    struct footprint own = {site->place, site->ahead, half_length_m, half_width_m, 0};
    for (size_t i = 0; i <= street->user_count; i++) {
        struct footprint other = i < street->user_count
                                     ? street->users[i].box
                                     : (struct footprint){{0, 0}, {1, 0}, 1.5, 1.5, 0};
        struct vec apart = vec_sub(other.centre, own.centre);
        struct vec axes[] = {own.ahead, vec_left(own.ahead), other.ahead, vec_left(other.ahead)};
        bool has_gap = false;
        for (size_t k = 0; k < COUNT_OF(axes); k++)
            has_gap |= fabs(vec_dot(apart, axes[k])) >
                       footprint_reach_m(&own, axes[k]) + footprint_reach_m(&other, axes[k]);
        if (!has_gap)
            return false;
    }
    return true;
}

static void put_traffic(const struct site *road, double half_m)
{
    for (int left = (int)any(road, 10, 60); left > 0; left--) {
        double pick = any(road, 0, 1), along_m = any(road, -65, 65),
               side = chance(road, 0.5) ? 1 : -1;
        double left_m = pick < 0.35  ? half_m - 1
                        : pick < 0.8 ? any(road, 0, half_m - 3)
                                     : half_m + any(road, 6, 30);
        double turn_deg = pick > 0.7 ? any(road, 0, 360) : any(road, -4, 4) + 90 * (1 + side);
        struct site site = site_at(road, along_m, side * left_m, turn_deg);
        bool is_heavy = pick > 0.35 && chance(road, 0.13);
        if (is_free(&site, is_heavy ? 7 : 2.9, is_heavy ? 1.7 : 1.3))
            put_user(&site, CMASS_KIND_VEHICLE, is_heavy);
    }
    for (int left = (int)any(road, 5, 25); left > 0; left--) {
        bool rides = chance(road, 0.35);
        double along_m = any(road, -55, 55), left_m = any(road, -1, 1) * (half_m + (rides ? 1 : 5));
        for (int group = chance(road, 0.25) ? 3 : 1; group > 0; group--) {
            struct site site =
                site_at(road, along_m += any(road, -1, 1), left_m += any(road, -1, 1),
                        rides && chance(road, 0.7) ? 0 : any(road, 0, 360));
            if (is_free(&site, rides ? 1.2 : 0.15, rides ? 0.4 : 0.25))
                put_user(&site, rides ? CMASS_KIND_CYCLIST : CMASS_KIND_PEDESTRIAN, false);
        }
    }
}

void street_invent(struct street *street)
{
    street->solid_count = street->user_count = 0;
    struct site road = {street, {0, 0}, {1, 0}};
    double half_m = any(&road, 4.5, 14);
    road = site_at(&road, 0, any(&road, -1, 1) * (half_m - 3), any(&road, 0, 360));
    put_traffic(&road, half_m);
    static void (*const CLUTTER[])(const struct site *) = {
        put_post, put_post, put_tree, put_bushes, put_bushes, put_furniture, put_junk, put_junk};
    for (int left = (int)any(&road, 20, 200); left > 0; left--) {
        double out_m = half_m + (chance(&road, 0.6) ? any(&road, 0.3, 5) : any(&road, 5, 40));
        struct site site = site_at(&road, any(&road, -70, 70), chance(&road, 0.5) ? out_m : -out_m,
                                   chance(&road, 0.7) ? 0 : any(&road, 0, 360));
        size_t pick = random_below(&street->random, COUNT_OF(CLUTTER));
        if (is_free(&site, pick < 3 ? 0.4 : 2.2, pick < 3 ? 0.4 : 0.9))
            CLUTTER[pick](&site);
    }
    /* Branches hang over parked cars, and walkers stand by what is low. */
    for (size_t i = 0; i < street->user_count; i++) {
        struct site user = {street, street->users[i].box.centre, street->users[i].box.ahead};
        struct site site = site_at(&user, any(&user, -2, 2),
                                   street->users[i].box.half_width_m + any(&user, 0.2, 0.7), 0);
        double pick = any(&road, 0, 1);
        if (pick < 0.1)
            put_leaves(&site, BALL, 0, any(&road, 2, 5), any(&road, 2, 5), any(&road, 1.7, 2.4), 5);
        else if (pick < 0.17)
            put_post(&site);
        else if (pick < 0.25 && street->users[i].kind != CMASS_KIND_VEHICLE)
            put(&site, BOX, 0, 0, any(&road, 2, 8), 0.3, 0, any(&road, 0.7, 3), any(&road, 0, 0.7));
    }
    for (int side = -1; side <= 1; side += 2) {
        double back_m = half_m + any(&road, 3, 20), along_m = -80;
        while (along_m < 80) {
            struct site site = site_at(&road, along_m, side * (back_m + any(&road, 0, 4)), 0);
            along_m += any(&road, 0, 8) + (is_free(&site, 12, 0.3) ? put_frontage(&site, side) : 0);
        }
    }
}
