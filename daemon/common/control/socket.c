#include "daemon/common/control/socket.h"

#include "daemon/common/os/clock.h"
#include "daemon/common/os/log.h"
#include "daemon/common/os/unix_socket.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A client that has kept us waiting this long may lose its place to a new one. */
#define GRACE_US 100000
#define ACCEPT_PAUSE_US 20000

struct client {
    struct control *control;
    int fd;
    uint64_t ticket;
    struct event *event;       /* Set while we wait for the client, to write or to read. */
    uint64_t waiting_since_us; /* For that. */
    struct chore chore;
    char line[CONTROL_MAX_REQUEST];
    size_t line_size;
    char *reply;
    size_t reply_size;
    size_t sent;
    TAILQ_ENTRY(client) link;
};

struct control {
    struct loop *loop;
    request_fn *handle;
    void *context;
    struct sockaddr_un address;
    ino_t inode;
    int fd;
    struct event *incoming;
    struct event *pause;
    TAILQ_HEAD(, client) clients; /* Oldest first. */
    size_t client_count;
    size_t unread_bytes;
    uint64_t last_ticket;
};

static void drop_client(struct client *client)
{
    struct control *control = client->control;
    TAILQ_REMOVE(&control->clients, client, link);
    control->client_count--;
    control->unread_bytes -= client->reply_size;
    loop_cancel_chore(control->loop, &client->chore);
    loop_forget(&client->event);
    close(client->fd);
    free(client->reply);
    free(client);
}

/* Once, so that the patience is for the whole request or reply, however it trickles. */
static void wait_for(struct client *client, short what, event_callback_fn callback)
{
    uint64_t now_us = clock_steady_us();
    if (!client->event) {
        client->event = event_new(client->control->loop->base, client->fd, what, callback, client);
        client->waiting_since_us = now_us;
    }
    uint64_t end_us = client->waiting_since_us + CONTROL_PATIENCE_S * US_PER_S;
    struct timeval left = loop_timeval(end_us > now_us ? end_us - now_us : 0);
    if (!client->event || event_add(client->event, &left) != 0)
        drop_client(client);
}

static void send_reply(evutil_socket_t fd, short what, void *context)
{
    struct client *client = context;
    ssize_t sent =
        send(fd, client->reply + client->sent, client->reply_size - client->sent, MSG_NOSIGNAL);
    bool broken = sent < 0 && errno != EAGAIN;
    client->sent += sent > 0 ? (size_t)sent : 0;
    if (broken || (what & EV_TIMEOUT) || client->sent == client->reply_size)
        drop_client(client);
    else
        wait_for(client, EV_WRITE, send_reply);
}

static void shed_unread_replies(struct control *control)
{
    struct client *client = TAILQ_FIRST(&control->clients);
    while (client && control->unread_bytes > CONTROL_MAX_UNREAD_BYTES) {
        struct client *next = TAILQ_NEXT(client, link);
        if (client->reply)
            drop_client(client);
        client = next;
    }
}

static void reply_to(struct client *client, enum outcome outcome, const char *body)
{
    shed_unread_replies(client->control);
    size_t body_size = strlen(body);
    client->reply = malloc(CONTROL_HEADER_SIZE + body_size + 1);
    if (!client->reply) {
        drop_client(client);
        return;
    }
    size_t header_size = reply_header_print(client->reply, outcome, body_size);
    memcpy(client->reply + header_size, body, body_size + 1);
    client->reply_size = header_size + body_size;
    client->control->unread_bytes += client->reply_size;
    send_reply(client->fd, EV_WRITE, client);
}

void caller_reply(struct caller caller, enum outcome outcome, char *body)
{
    struct client *client = caller.control ? TAILQ_FIRST(&caller.control->clients) : NULL;
    while (client && client->ticket != caller.ticket)
        client = TAILQ_NEXT(client, link);
    if (client)
        reply_to(client, body ? outcome : OUTCOME_ERROR, body ? body : "out of memory\n");
    free(body);
}

void caller_refuse(struct caller caller, const char *format, ...)
{
    char cause[sizeof(struct fault) + 256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof(cause), format, arguments);
    va_end(arguments);
    char *body;
    caller_reply(caller, OUTCOME_ERROR, asprintf(&body, "%s\n", cause) < 0 ? NULL : body);
}

struct writer *caller_writer(struct caller caller)
{
    return writer_new(caller.json ? WRITER_JSON : WRITER_TEXT);
}

static bool may_change(const struct client *client)
{
    struct ucred peer;
    socklen_t size = sizeof(peer);
    return getsockopt(client->fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
           (peer.uid == 0 || peer.uid == geteuid());
}

static bool has_hung_up(const struct client *client)
{
    struct pollfd peer = {.fd = client->fd};
    return poll(&peer, 1, 0) > 0;
}

static void handle_request(void *context)
{
    struct client *client = context;
    struct control *control = client->control;
    struct request request;
    struct fault fault;
    bool sound = request_parse(client->line, &request, &fault);
    struct caller caller = {control, client->ticket, request.json};
    if (!sound)
        caller_refuse(caller, "%s", fault.text);
    else if (command_table[request.command].changes && !may_change(client))
        caller_refuse(caller, "permission denied: '%s' is for root and the daemon's own user",
                      command_table[request.command].name);
    else if (!command_table[request.command].changes && has_hung_up(client))
        drop_client(client);
    else
        control->handle(control->context, caller, &request);
}

static void read_request(evutil_socket_t fd, short what, void *context)
{
    struct client *client = context;
    ssize_t got =
        read(fd, client->line + client->line_size, sizeof(client->line) - client->line_size);
    if ((got < 0 && (errno != EAGAIN || (what & EV_TIMEOUT))) ||
        (got == 0 && client->line_size == 0)) {
        drop_client(client);
        return;
    }
    client->line_size += got > 0 ? (size_t)got : 0;
    char *end = memchr(client->line, '\n', client->line_size);
    if (!end && got != 0 && client->line_size < sizeof(client->line)) {
        wait_for(client, EV_READ, read_request);
        return;
    }
    loop_forget(&client->event);
    /* A line that was cut short might set a key to half of its value. */
    if (!end || memchr(client->line, '\0', (size_t)(end - client->line))) {
        caller_refuse((struct caller){client->control, client->ticket, false},
                      "a request is one line of text, of at most %d bytes with its newline",
                      CONTROL_MAX_REQUEST);
        return;
    }
    *end = '\0';
    loop_add_chore(client->control->loop, &client->chore);
}

static bool drop_a_dawdler(struct control *control)
{
    uint64_t now_us = clock_steady_us();
    for (struct client *c = TAILQ_FIRST(&control->clients); c; c = TAILQ_NEXT(c, link)) {
        if (c->event && now_us - c->waiting_since_us > GRACE_US) {
            drop_client(c);
            return true;
        }
    }
    return false;
}

static void resume_accepting(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct control *control = context;
    event_add(control->incoming, NULL);
}

/* The socket stays readable while a client waits, so to go on watching it would be to spin. */
static void make_room(struct control *control)
{
    if (drop_a_dawdler(control))
        return;
    struct timeval pause = loop_timeval(ACCEPT_PAUSE_US);
    event_del(control->incoming);
    evtimer_add(control->pause, &pause);
}

static void add_client(struct control *control, int fd)
{
    struct client *client = calloc(1, sizeof(*client));
    if (!client) {
        close(fd);
        return;
    }
    client->control = control;
    client->fd = fd;
    client->ticket = ++control->last_ticket;
    client->chore = (struct chore){.run = handle_request, .context = client};
    TAILQ_INSERT_TAIL(&control->clients, client, link);
    control->client_count++;
    read_request(fd, EV_READ, client);
}

static void accept_client(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct control *control = context;
    if (control->client_count == CONTROL_MAX_CLIENTS) {
        make_room(control);
        return;
    }
    int client_fd = accept4(fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client_fd >= 0) {
        add_client(control, client_fd);
    } else if (errno != EAGAIN && errno != ECONNABORTED) {
        log_warning("control socket: can't accept a client: %s", strerror(errno));
        make_room(control);
    }
}

static ino_t inode_at(const char *path)
{
    struct stat file;
    return stat(path, &file) == 0 ? file.st_ino : 0;
}

struct control *control_open(struct loop *loop, const char *path, mode_t mode, request_fn *handle,
                             void *context)
{
    int fd = unix_socket_listen(path, mode);
    if (fd < 0) {
        errno = -fd;
        return NULL;
    }
    struct control *control = malloc(sizeof(*control));
    if (!control) {
        close(fd);
        return NULL;
    }
    *control = (struct control){.loop = loop,
                                .handle = handle,
                                .context = context,
                                .inode = inode_at(path),
                                .fd = fd,
                                .incoming = loop_watch(loop, fd, EV_READ, accept_client, control),
                                .pause = evtimer_new(loop->base, resume_accepting, control)};
    TAILQ_INIT(&control->clients);
    unix_socket_address(path, &control->address);
    if (control->incoming && control->pause)
        return control;
    control_close(control);
    errno = ENOMEM;
    return NULL;
}

void control_close(struct control *control)
{
    if (!control)
        return;
    for (struct client *next, *client = TAILQ_FIRST(&control->clients); client; client = next) {
        next = TAILQ_NEXT(client, link);
        drop_client(client);
    }
    loop_forget(&control->incoming);
    loop_forget(&control->pause);
    /* If ours was removed meanwhile, the name may be another daemon's by now. */
    if (inode_at(control->address.sun_path) == control->inode)
        unlink(control->address.sun_path);
    close(control->fd);
    free(control);
}
