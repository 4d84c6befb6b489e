#include "daemon/fusion/broker.h"

#include "config/text/source.h"
#include "daemon/common/os/clock.h"
#include "daemon/common/os/log.h"
#include "perception/fusion/status.h"

#include <errno.h>
#include <mosquitto.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SUBSCRIPTION_REFUSED 0x80

struct broker {
    struct loop *loop;
    struct fusion *fusion;
    struct fusion_settings keys;
    char *login; /* The user, a NUL, and the password. NULL if there is none. */

    /* One attempt, from its start to its first fault. */
    struct mosquitto *client;
    struct event *readable;
    struct event *writable;
    uint64_t started_us;
    bool connected;
    const char *refusal; /* Why the broker said no. */
    size_t unsent_bytes; /* Published since the library's queue was last empty. */
};

/* Returns it as struct broker keeps it, for the caller to free. */
static char *read_login(const char *path, struct fault *fault)
{
    struct source *source = source_open(path, fault);
    size_t size = 0;
    char *text = source ? source_read_all(source, BROKER_MAX_LOGIN_BYTES, &size, fault) : NULL;
    source_close(source);
    if (!text)
        return NULL;
    size_t length = strcspn(text, "\n");
    size_t colon = strcspn(text, ":\n");
    if (colon == 0 || colon == length || text[length + strspn(text + length, " \t\n")]) {
        fault_at(fault, path, 0, "must hold one line, USER:PASSWORD");
        free(text);
        return NULL;
    }
    text[colon] = text[length] = '\0';
    return text;
}

/* Copies the next of the topics in `*rest`. False after the last. */
static bool next_topic(const char **rest, char topic[SETTINGS_TOPIC_SIZE])
{
    *rest += strspn(*rest, " ");
    size_t length = strcspn(*rest, " ");
    snprintf(topic, SETTINGS_TOPIC_SIZE, "%.*s", (int)length, *rest);
    *rest += length;
    return length > 0;
}

bool broker_vet(const struct fusion_settings *keys, struct fault *fault)
{
    if (keys->mqtt_broker.family == ADDRESS_NONE)
        return true;
    char topic[SETTINGS_TOPIC_SIZE];
    for (const char *rest = keys->mqtt_subscribe; next_topic(&rest, topic);)
        if (mosquitto_sub_topic_check(topic) != MOSQ_ERR_SUCCESS || strchr(topic, ','))
            return fault_at(fault, NULL, 0,
                            "fusion.mqtt_subscribe: '%.80s' is no topic; put only spaces between "
                            "topics, and let + and # stand for whole levels",
                            topic);
    if (mosquitto_pub_topic_check(keys->mqtt_publish) != MOSQ_ERR_SUCCESS)
        return fault_at(fault, NULL, 0, "fusion.mqtt_publish: '%.80s' has a wildcard",
                        keys->mqtt_publish);
    if (!keys->mqtt_login[0])
        return true;
    char *login = read_login(keys->mqtt_login, fault);
    bool sound = login != NULL;
    free(login);
    return sound || fault_at(fault, NULL, 0, "fusion.mqtt_login: %s", fault->text);
}

static void hang_up(struct broker *broker)
{
    loop_forget(&broker->readable);
    loop_forget(&broker->writable);
    mosquitto_destroy(broker->client);
    broker->client = NULL;
    broker->connected = false;
}

static void give_up(struct broker *broker, const char *cause)
{
    char address[ADDRESS_TEXT_SIZE];
    char message[WARNING_TEXT_SIZE];
    snprintf(message, sizeof(message), "no connection to the MQTT broker at %s: %s",
             address_print(&broker->keys.mqtt_broker, address), cause);
    fusion_raise(broker->fusion, FUSION_BROKER_DOWN, message);
    hang_up(broker);
}

/* After each call into the library, with its result. False if the attempt is over. */
static bool go_on(struct broker *broker, int result)
{
    if (broker->refusal)
        give_up(broker, broker->refusal);
    else if (result != MOSQ_ERR_SUCCESS)
        give_up(broker, mosquitto_strerror(result));
    else if (mosquitto_socket(broker->client) < 0)
        give_up(broker, "it does not answer");
    else if (mosquitto_want_write(broker->client))
        event_add(broker->writable, NULL);
    else
        broker->unsent_bytes = 0;
    return broker->client != NULL;
}

static void on_socket(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    struct broker *broker = context;
    go_on(broker, what & EV_READ ? mosquitto_loop_read(broker->client, 1)
                                 : mosquitto_loop_write(broker->client, 1));
}

static void on_connect(struct mosquitto *client, void *context, int code)
{
    struct broker *broker = context;
    if (code != 0) {
        broker->refusal = mosquitto_connack_string(code);
        return;
    }
    broker->connected = true;
    fusion_raise(broker->fusion, FUSION_BROKER_DOWN, NULL);
    char topic[SETTINGS_TOPIC_SIZE];
    for (const char *rest = broker->keys.mqtt_subscribe; next_topic(&rest, topic);)
        if (mosquitto_subscribe(client, NULL, topic, 0) != MOSQ_ERR_SUCCESS)
            broker->refusal = "can't subscribe";
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count,
                         const int *granted)
{
    (void)client, (void)id;
    if (count > 0 && granted[0] == SUBSCRIPTION_REFUSED)
        ((struct broker *)context)->refusal = "it refuses a topic of fusion.mqtt_subscribe";
}

static void on_message(struct mosquitto *client, void *context,
                       const struct mosquitto_message *message)
{
    (void)client;
    struct broker *broker = context;
    /* What the broker has kept from before is no news. */
    if (!message->retain && message->payloadlen > 0)
        fusion_receive(broker->fusion, FUSION_BROKER, &broker->keys.mqtt_broker, message->payload,
                       (size_t)message->payloadlen, clock_wall_us());
}

/* An address in figures, so that no name server is asked. */
static int dial(struct mosquitto *client, const struct address *address)
{
    char text[ADDRESS_TEXT_SIZE];
    address_print(address, text);
    *strrchr(text, address->family == ADDRESS_IPV6 ? ']' : ':') = '\0';
    return mosquitto_connect_async(client, text + (address->family == ADDRESS_IPV6), address->port,
                                   BROKER_KEEPALIVE_S);
}

static void start_attempt(struct broker *broker)
{
    broker->started_us = clock_steady_us();
    broker->refusal = NULL;
    struct mosquitto *client = broker->client = mosquitto_new(NULL, true, broker);
    if (!client) {
        give_up(broker, strerror(errno));
        return;
    }
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_subscribe_callback_set(client, on_subscribe);
    mosquitto_message_callback_set(client, on_message);
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    const char *login = broker->login;
    int result = login ? mosquitto_username_pw_set(client, login, login + strlen(login) + 1) : 0;
    if (result == MOSQ_ERR_SUCCESS)
        result = dial(client, &broker->keys.mqtt_broker);
    if (result == MOSQ_ERR_SUCCESS) {
        int fd = mosquitto_socket(client);
        broker->readable = loop_watch(broker->loop, fd, EV_READ, on_socket, broker);
        broker->writable = event_new(broker->loop->base, fd, EV_WRITE, on_socket, broker);
        result = broker->readable && broker->writable ? result : MOSQ_ERR_NOMEM;
    }
    go_on(broker, result);
}

struct broker *broker_new(struct loop *loop, struct fusion *fusion)
{
    const struct fusion_settings *keys = &fusion_settings(fusion)->fusion;
    struct fault fault = {"out of memory"};
    char *login = keys->mqtt_login[0] ? read_login(keys->mqtt_login, &fault) : NULL;
    struct broker *broker = login || !keys->mqtt_login[0] ? malloc(sizeof(*broker)) : NULL;
    if (!broker) {
        log_error("can't use fusion.mqtt_broker: %s", fault.text);
        free(login);
        return NULL;
    }
    *broker = (struct broker){loop, fusion, *keys, .login = login};
    mosquitto_lib_init();
    start_attempt(broker);
    return broker;
}

void broker_free(struct broker *broker)
{
    if (!broker)
        return;
    if (broker->connected)
        mosquitto_disconnect(broker->client);
    hang_up(broker);
    mosquitto_lib_cleanup();
    free(broker->login);
    free(broker);
}

void broker_keep_up(struct broker *broker)
{
    if (!broker)
        return;
    if (!broker->client)
        start_attempt(broker);
    else if (broker->connected)
        go_on(broker, mosquitto_loop_misc(broker->client));
    else if (clock_steady_us() - broker->started_us > BROKER_KEEPALIVE_S * US_PER_S)
        give_up(broker, "it does not answer");
}

bool broker_publish(struct broker *broker, const uint8_t *bytes, size_t size)
{
    if (!broker->connected)
        return false;
    broker->unsent_bytes += size;
    /* A list that has queued this long is of no use, so it goes with the connection. */
    if (broker->unsent_bytes > BROKER_MAX_UNSENT_BYTES) {
        give_up(broker, "it does not read what is sent");
        return false;
    }
    return go_on(broker, mosquitto_publish(broker->client, NULL, broker->keys.mqtt_publish,
                                           (int)size, bytes, 0, false));
}
