/* The time of a frame, beside the plain transcription's on the same crowd, and how it grows. */
#include "bench/frame/timing.h"
#include "engine/input/report_queue.h"
#include "lib/base/util.h"
#include "lib/params.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_size(struct size size)
{
    printf("%4zu %7zu %9zu", size.covs, size.objects, size.buildings);
}

static void compare(struct size size)
{
    double plain_ms = time_plain_ms(size);
    for (int tiles = 0; tiles <= 1; tiles++) {
        struct timing timing = time_engine(size, tiles);
        print_size(size);
        printf("  %-6s %9.3f %7.3f %9.1f %12.0f\n", tiles ? "tiles" : "cmass", timing.median_ms,
               timing.p99_ms, plain_ms, plain_ms / timing.median_ms);
    }
}

static void time_alone(struct size size, bool tiles)
{
    struct timing timing = time_engine(size, tiles);
    print_size(size);
    printf(" %10.3f %7.3f\n", timing.median_ms, timing.p99_ms);
}

/* Given CoVs, objects and buildings, it times only that size: tiles, or then "cmass". */
int main(int argc, char **argv)
{
    if (argc == 4 || (argc == 5 && strcmp(argv[4], "cmass") == 0)) {
        time_alone((struct size){strtoul(argv[1], NULL, 10), strtoul(argv[2], NULL, 10),
                                 strtoul(argv[3], NULL, 10)},
                   argc == 4);
        return EXIT_SUCCESS;
    }
    static const struct size compared[] = {
        {16, 48, 300}, {64, 256, 300}, {64, 256, 0}, {256, 2048, 300}};
    static const struct size varied[] = {
        {16, 256, 300}, {256, 256, 300}, {64, 64, 300}, {64, 2048, 300}, {64, 256, 3000}};
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts("A frame on 8 MHz. A millisecond is 1% of the period.");
    puts("CoVs objects buildings  policy median_ms  p99_ms  plain_ms times_faster");
    for (size_t i = 0; i < COUNT_OF(compared); i++)
        compare(compared[i]);

    puts("\nTiles with the default tables full, and the largest.");
    puts("CoVs objects buildings  median_ms  p99_ms");
    time_alone((struct size){512, 4096, 300}, true);
    time_alone((struct size){PARAMS_MAX_STATIONS, REPORT_MAX_DETECTIONS, 3000}, true);

    puts("\nGrowth: the median over that of 64 CoVs, 256 objects and 300 buildings.");
    puts("CoVs objects buildings  cmass  tiles");
    double cmass_ms = time_engine(compared[1], false).median_ms;
    double tiles_ms = time_engine(compared[1], true).median_ms;
    for (size_t i = 0; i < COUNT_OF(varied); i++) {
        print_size(varied[i]);
        printf(" %6.2f", time_engine(varied[i], false).median_ms / cmass_ms);
        printf(" %6.2f\n", time_engine(varied[i], true).median_ms / tiles_ms);
    }
    return EXIT_SUCCESS;
}
