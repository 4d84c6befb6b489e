/* cmass-obu: beacons for a vehicle, and answers a unit's requests with its LiDAR's points. */
#include "daemon/common/os/log.h"
#include "daemon/obu/obu.h"

#include <inttypes.h>
#include <unistd.h>

static bool reads_key(const char *key)
{
    static const char *const beginnings[] = {"obu.",
                                             "lidar.",
                                             "radio.profile",
                                             "radio.rate_mbit",
                                             "radio.max_duty",
                                             "radio.header_bytes",
                                             "site.east_m",
                                             "site.north_m",
                                             "site.latitude",
                                             "site.longitude",
                                             "control.readers",
                                             "log.level"};
    for (size_t i = 0; i < COUNT_OF(beginnings); i++)
        if (strncmp(key, beginnings[i], strlen(beginnings[i])) == 0)
            return true;
    return false;
}

static bool vet(const struct settings *settings, config_note_fn *warn, void *notes,
                struct fault *fault)
{
    const struct obu_settings *keys = &settings->obu;
    enum lidar_source source = settings->lidar.source;
    bool has_gpsd = keys->gpsd.family != ADDRESS_NONE;
    if (settings->frame.clock != FRAME_CLOCK_SYSTEM)
        return fault_at(fault, NULL, 0, "frame.clock is external, but cmass-obu runs in real time");
    if (!has_gpsd && (source == LIDAR_VELODYNE || source == LIDAR_CAPTURE))
        return fault_at(fault, NULL, 0,
                        "a Velodyne's packets have no pose, so obu.gpsd can't be off");
    if (!has_gpsd && keys->list_to.family != ADDRESS_NONE && isnan(settings->params.latitude_deg))
        warn(notes, "without site.latitude and site.longitude, a local pose gives no CPM");
    return lidar_vet(settings, fault);
}

static struct outlets outlets(const struct settings *settings)
{
    return (struct outlets){settings->obu.socket, "obu.socket", SETTINGS_DEFAULT_OBU_SOCKET,
                            &settings->obu.http_listen, "obu.http_listen"};
}

static bool begin(void *context)
{
    struct obu *obu = context;
    return frames_start(&obu->service->frames, clock_read_both(), 0, &obu->settings.params);
}

static void announce(void *context)
{
    const struct obu *obu = context;
    char text[ADDRESS_TEXT_SIZE];
    log_info("version %s ready: station %" PRIu32 ", requests on %s", PACKAGE_VERSION,
             obu->station_id, address_print(&obu->service->frames.ports.port[0].address, text));
}

static void keep_up(void *obu)
{
    receiver_keep_up(((struct obu *)obu)->receiver);
}

static bool finish(void *context, bool has_run)
{
    (void)has_run;
    struct obu *obu = context;
    bool is_idle = lidar_close(obu->lidar);
    return receiver_free(obu->receiver) && is_idle;
}

static void close_obu(void *context)
{
    struct obu *obu = context;
    loop_forget(&obu->alarm);
    if (obu->alarm_fd >= 0)
        close(obu->alarm_fd);
    cloud_free(obu->held);
    agent_free(obu->agent);
    agent_tools_free(obu->tools);
}

static const struct settings *current_settings(void *obu)
{
    return &((struct obu *)obu)->settings;
}

static enum cmass_result configure(void *context, const struct settings *settings,
                                   const struct site *site)
{
    (void)site;
    struct obu *obu = context;
    obu->settings = *settings;
    struct agent_params params = obu_params(obu);
    agent_configure(obu->agent, &params);
    return CMASS_OK;
}

static void raise_trouble(void *obu, enum trouble trouble, const char *message)
{
    snprintf(((struct obu *)obu)->raised[trouble], WARNING_TEXT_SIZE, "%s", message ? message : "");
}

static void handle(void *obu, struct caller caller, const struct request *request)
{
    (void)obu;
    caller_refuse(caller, "'%s' is a command of a roadside unit, and this is cmass-obu's socket",
                  command_table[request->command].name);
}

int main(int argc, char **argv)
{
    static const struct program program = {
        .name = "cmass-obu",
        .activity = "Answering",
        .http_offer = "metrics and status.json are under",
        .reads_key = reads_key,
        .vet = vet,
        .outlets = outlets,
        .open = obu_open,
        .begin = begin,
        .announce = announce,
        .keep_up = keep_up,
        .finish = finish,
        .close = close_obu,
        .settings = current_settings,
        .configure = configure,
        .check_health = obu_check_health,
        .raise = raise_trouble,
        .write_status = obu_write_status,
        .handle = handle,
    };
    static struct obu obu = {.alarm_fd = -1};
    return program_main(&program, &obu, DEFAULT_CONFIG, argc, argv);
}
