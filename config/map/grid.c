/* Krüger's series in the third flattening, to its third power: within a millimetre in a zone. */
#include "config/map/grid.h"

#include "config/text/number.h"

#include <complex.h>
#include <string.h>

#define RADIANS (M_PI / 180)
#define N (1 / (2 * 298.257223563 - 1))
#define RECTIFYING_RADIUS_M (6378137 / (1 + N) * (1 + N * N / 4))

static double parameter(const char *parameters, const char *name, double fallback)
{
    const char *at = strstr(parameters, name);
    double value = at ? NAN : fallback;
    if (at)
        number_parse_span(at + strlen(name), strcspn(at + strlen(name), " "), '.', &value);
    return value;
}

/* Whether the parameter is absent, or has the value that `whole` ends in. */
static bool allows(const char *parameters, const char *name, const char *whole)
{
    return !strstr(parameters, name) || strstr(parameters, whole);
}

/* The length of the meridian from the equator, in rectifying radii. */
static double arc_to(double latitude)
{
    return latitude - (3 * N / 2 - 9 * N * N * N / 16) * sin(2 * latitude) +
           15 * N * N / 16 * sin(4 * latitude) - 35 * N * N * N / 48 * sin(6 * latitude);
}

bool map_grid_init(struct map_grid *grid, const char *parameters, struct vec offset)
{
    if (strstr(parameters, "+proj=utm")) {
        *grid = (struct map_grid){6 * parameter(parameters, "+zone=", NAN) - 183,
                                  0.9996 * RECTIFYING_RADIUS_M,
                                  {5e5, strstr(parameters, "+south") ? 1e7 : 0}};
    } else if (strstr(parameters, "+proj=tmerc")) {
        double scale = parameter(parameters, "+k=", parameter(parameters, "+k_0=", 1));
        double arc = arc_to(parameter(parameters, "+lat_0=", 0) * RADIANS);
        *grid = (struct map_grid){
            parameter(parameters, "+lon_0=", 0),
            scale * RECTIFYING_RADIUS_M,
            {parameter(parameters, "+x_0=", 0),
             parameter(parameters, "+y_0=", 0) - scale * RECTIFYING_RADIUS_M * arc}};
    } else {
        return false;
    }
    grid->origin = vec_add(grid->origin, offset);
    return isfinite(grid->meridian_deg + grid->origin.x + grid->origin.y) && grid->radius_m > 0 &&
           allows(parameters, "+units=", "+units=m") &&
           (allows(parameters, "+datum=", "+datum=WGS84") || strstr(parameters, "+datum=NAD83")) &&
           (allows(parameters, "+ellps=", "+ellps=WGS84") || strstr(parameters, "+ellps=GRS80"));
}

struct cmass_position map_grid_place(const struct map_grid *grid, struct vec point)
{
    struct vec scaled = vec_scale(vec_sub(point, grid->origin), 1 / grid->radius_m);
    double complex flat = scaled.y + scaled.x * (double complex)I;
    double complex ball = flat - (N / 2 - 2 * N * N / 3 + 37 * N * N * N / 96) * csin(2 * flat) -
                          (N * N / 48 + N * N * N / 15) * csin(4 * flat) -
                          17 * N * N * N / 480 * csin(6 * flat);
    double conformal = asin(sin(creal(ball)) / cosh(cimag(ball)));
    double latitude = conformal + (2 * N - 2 * N * N / 3 - 2 * N * N * N) * sin(2 * conformal) +
                      (7 * N * N / 3 - 8 * N * N * N / 5) * sin(4 * conformal) +
                      56 * N * N * N / 15 * sin(6 * conformal);
    double east_deg = atan2(sinh(cimag(ball)), cos(creal(ball))) / RADIANS;
    return (struct cmass_position){.form = CMASS_WGS84,
                                   .latitude_deg = latitude / RADIANS,
                                   .longitude_deg = remainder(grid->meridian_deg + east_deg, 360)};
}
