/* The input as each kind of file and packet that holds a sweep. */
#include "fuzz/fuzz.h"
#include "perception/points/feed.h"
#include "perception/points/velodyne.h"

static struct cloud *cloud;

static void require_sound(bool read)
{
    for (size_t i = 0; read && i < cloud->count; i++) {
        const struct cloud_point *point = &cloud->points[i];
        REQUIRE(fabsf(point->x) + fabsf(point->y) + fabsf(point->z) <= 3 * CLOUD_LIMIT_M);
        REQUIRE(within(point->intensity, 0, 1) && isfinite(point->above_m));
    }
}

static void write_seed(unsigned index, FILE *out)
{
    cloud_clear(cloud);
    cloud->has_intensity = true;
    for (int i = 1; i < 9; i++)
        cloud_add(cloud, (struct cloud_point){(float)i, 2, -1, 0.5f, 0});
    if (index <= PCD_COMPRESSED) {
        size_t size = 0;
        uint8_t *file = pcd_write(cloud, (enum pcd_data)index, &size);
        fwrite(file, 1, size, out);
        free(file);
    } else if (index == PCD_COMPRESSED + 1) {
        fwrite((const uint8_t[FEED_HEADER_BYTES + 32]){'C', 'S', 'W', '1', 2, [20] = 1, [59] = 64},
               1, FEED_HEADER_BYTES + 32, out);
    } else {
        for (uint8_t block = 0; block < 36; block++) {
            fwrite((const uint8_t[100]){0xff, 0xee, 0, (uint8_t)(block * 7 % 140), 1, 9, 9}, 1, 100,
                   out);
            if (block % 12 == 11)
                fwrite("\0\0\0\0\x39\x28", 1, 6, out);
        }
    }
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    cloud = cloud_new(700);
    return fuzz_plant_seeds(PCD_COMPRESSED + 3, write_seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct cloud_fault fault;
    require_sound(pcd_read(bytes, size, cloud, &fault));
    require_sound(kitti_read(bytes, size, cloud, &fault));

    struct feed_header header;
    if (size >= FEED_HEADER_BYTES && feed_read_header(bytes, &header, &fault) &&
        header.point_bytes <= size - FEED_HEADER_BYTES)
        require_sound(feed_read_points(&header, bytes + FEED_HEADER_BYTES, cloud, &fault));

    struct velodyne velodyne;
    velodyne_init(&velodyne, (enum lidar_model)(size % (LIDAR_HDL_32E + 1)));
    cloud_clear(cloud);
    for (size_t at = 0; at + VELODYNE_PACKET_BYTES <= size; at += VELODYNE_PACKET_BYTES)
        velodyne_add(&velodyne, bytes + at, VELODYNE_PACKET_BYTES, 1 + at, cloud);
    require_sound(true);
    return 0;
}
