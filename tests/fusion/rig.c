#include "tests/fusion/rig.h"

const char *text_of(struct address address)
{
    static char text[ADDRESS_TEXT_SIZE];
    return address_print(&address, text);
}

void prepare_fusion(const char *clock)
{
    rig.is_fusion = true;
    rig.settings.fusion.listen = wire_free_address(wire_own_host());
    rig.settings.fusion.send_to = wire_address_of(rig.vehicles);
    rig.settings.perception.announce = wire_free_address(wire_own_host());
    rig_configure("frame.clock", clock, "site.latitude", AIR_LATITUDE, "site.longitude",
                  AIR_LONGITUDE, "fusion.socket", rig_path("fusion.sock"));
}

void send_packet(const struct packet *packet)
{
    wire_send_bytes(rig.vehicles, &rig.settings.fusion.listen, packet->bytes, packet->size);
}

bool walker_comes_back(void)
{
    wire_discard(rig.vehicles);
    send_packet(air_walker(21, clock_wall_us(), V2X_BTP));
    const uint8_t *bytes;
    size_t size = wire_receive_bytes(rig.vehicles, &bytes);
    return air_count(air_read(bytes, size, clock_wall_us()), CMASS_KIND_PEDESTRIAN, WALKER) == 1;
}
