#include "daemon/lidar/player.h"

#include "daemon/common/os/clock.h"
#include "daemon/common/service/service.h"

static void read_next(void *context)
{
    struct lidar *lidar = context;
    struct player *player = lidar->state;
    player->has_pose = false;
    player->result = player->read(lidar);
    if (player->result == PLAYED_END && lidar->settings.repeat)
        player->result = player->read(lidar);
}

static void have_read(void *lidar)
{
    ((struct player *)((struct lidar *)lidar)->state)->is_ready = true;
}

static void on_beat(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct lidar *lidar = context;
    struct player *player = lidar->state;
    if (!player->is_ready || (player->result == PLAYED_END && !lidar->settings.repeat))
        return;
    lidar->cloud->time_us = 0;
    if (player->result == PLAYED_SWEEP)
        lidar_deliver(lidar, player->has_pose ? &player->pose : NULL);
    if (player->result == PLAYED_FAULT)
        lidar_note_fault(lidar, "%s", player->fault.text);
    player->is_ready = false;
    worker_submit(player->worker, &player->job);
}

bool player_open(struct lidar *lidar, enum played (*read)(struct lidar *lidar))
{
    struct player *player = lidar->state;
    player->read = read;
    player->job = (struct job){.work = read_next, .done = have_read, .context = lidar};
    player->worker = worker_new(lidar->loop, "sweeps");
    player->beat =
        loop_every(lidar->loop, (uint64_t)(US_PER_S / lidar->settings.rate_hz), on_beat, lidar);
    if (!player->worker || !player->beat)
        return service_lacks_resources();
    worker_submit(player->worker, &player->job);
    return true;
}

bool player_close(struct lidar *lidar)
{
    struct player *player = lidar->state;
    loop_forget(&player->beat);
    if (player->worker && !worker_finish(player->worker, US_PER_S))
        return false;
    if (player->worker)
        worker_free(player->worker);
    return true;
}
