/*
 * The connection to fusion.mqtt_broker, on the frame thread's loop. Nothing here waits for the
 * broker: while it is down or slow, messages are refused, and it is tried again each second.
 */
#ifndef DAEMON_FUSION_BROKER_H
#define DAEMON_FUSION_BROKER_H

#include "config/text/fault.h"
#include "daemon/common/loop/loop.h"
#include "perception/fusion/fusion.h"
#include "proto/settings.h"

#define BROKER_MAX_UNSENT_BYTES (1 << 20)
#define BROKER_MAX_LOGIN_BYTES 1024
#define BROKER_KEEPALIVE_S 5

struct broker;

/* Checks the topics and the file of fusion.mqtt_login, if there is a broker. */
bool broker_vet(const struct fusion_settings *keys, struct fault *fault);

/* Gives the fusion what comes, and raises its broker_down. NULL, with the cause logged, on failure.
 */
struct broker *broker_new(struct loop *loop, struct fusion *fusion);

/* These two accept NULL. Call the second about once a second. */
void broker_free(struct broker *broker);
void broker_keep_up(struct broker *broker);

/* To fusion.mqtt_publish, at most once. */
bool broker_publish(struct broker *broker, const uint8_t *bytes, size_t size);

#endif
