#include "daemon/common/watch/http.h"

#include "daemon/common/os/clock.h"
#include "daemon/common/os/log.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/http.h>
#include <event2/listener.h>
#include <net/if.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ROUND_US 100000
#define MOST_UNPARSED_BYTES ((size_t)2 * HTTP_MAX_HEADER_BYTES)

struct client {
    struct http *http;
    struct evhttp_connection *connection;
    struct evhttp_request *request; /* While it waits for its answer. */
    bool answered;
    uint64_t arrived_us;
    uint64_t awaited_us; /* Since when it has had its request to send, or its answer to read. */
    TAILQ_ENTRY(client) link;
};

struct http {
    struct loop *loop;
    http_get_fn *get;
    void *context;
    struct evhttp *server;
    struct evconnlistener *listener;
    struct event *round;
    struct chore chore;
    struct bufferevent *newcomer; /* Accepted, and not yet a client. */
    TAILQ_HEAD(, client) clients; /* The oldest first. */
    size_t client_count;
};

static void free_body(const void *bytes, size_t size, void *body)
{
    (void)bytes, (void)size;
    free(body);
}

static void send_document(struct evhttp_request *request, struct live_document *document)
{
    if (evhttp_request_get_command(request) == EVHTTP_REQ_HEAD) {
        free(document->body);
    } else if (evbuffer_add_reference(evhttp_request_get_output_buffer(request), document->body,
                                      document->size, free_body, document->body) != 0) {
        free(document->body);
        evhttp_send_error(request, HTTP_INTERNAL, NULL);
        return;
    }
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    evhttp_add_header(headers, "Content-Type", document->content_type);
    evhttp_add_header(headers, "Content-Security-Policy", LIVE_CONTENT_POLICY);
    evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "Connection", "close");
    evhttp_send_reply(request, HTTP_OK, "OK", NULL);
}

/* Each answer that is not yet read holds its document in memory. */
static void make_room_for_answer(struct http *http)
{
    struct client *oldest = NULL;
    size_t unread = 0;
    for (struct client *c = TAILQ_FIRST(&http->clients); c; c = TAILQ_NEXT(c, link))
        if (c->answered && unread++ == 0)
            oldest = c;
    if (unread >= HTTP_MAX_UNREAD)
        evhttp_connection_free(oldest->connection);
}

/* One at a time, so that a crowd takes turns with the loop's other chores. */
static void answer_next(void *context)
{
    struct http *http = context;
    struct client *client = TAILQ_FIRST(&http->clients);
    while (client && !client->request)
        client = TAILQ_NEXT(client, link);
    if (!client)
        return;
    loop_add_chore(http->loop, &http->chore);
    make_room_for_answer(http);

    struct evhttp_request *request = client->request;
    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    struct live_document document;
    bool found = path && http->get(http->context, path, &document);
    client->request = NULL;
    client->answered = true;
    client->awaited_us = clock_steady_us();
    if (found && document.body)
        send_document(request, &document);
    else
        evhttp_send_error(request, found ? HTTP_INTERNAL : HTTP_NOTFOUND, NULL);
}

static void take_request(struct evhttp_request *request, void *context)
{
    struct http *http = context;
    if (!(evhttp_request_get_command(request) & (EVHTTP_REQ_GET | EVHTTP_REQ_HEAD))) {
        struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
        evhttp_add_header(headers, "Allow", "GET, HEAD");
        evhttp_add_header(headers, "Connection", "close");
        evhttp_send_reply(request, HTTP_BADMETHOD, "Method Not Allowed", NULL);
        return;
    }
    for (struct client *c = TAILQ_FIRST(&http->clients); c; c = TAILQ_NEXT(c, link))
        if (c->connection == evhttp_request_get_connection(request))
            c->request = request;
    loop_add_chore(http->loop, &http->chore);
}

static void forget_client(struct evhttp_connection *connection, void *context)
{
    (void)connection;
    struct client *client = context;
    /* When the peer hangs up, libevent leaves an unanswered request to us. */
    if (client->request && !evhttp_request_get_connection(client->request))
        evhttp_request_free(client->request);
    TAILQ_REMOVE(&client->http->clients, client, link);
    client->http->client_count--;
    free(client);
}

/*
 * libevent 2.1 tells of a connection only once its request is whole. Before that, it is found as
 * the argument of its bufferevent's callbacks, which is NULL if it has closed already.
 */
static void admit_newcomer(struct http *http, uint64_t now_us)
{
    void *connection;
    bufferevent_getcb(http->newcomer, NULL, NULL, NULL, &connection);
    bufferevent_decref(http->newcomer);
    http->newcomer = NULL;
    if (!connection)
        return;
    struct client *client = malloc(sizeof(*client));
    if (!client) {
        evhttp_connection_free(connection);
        return;
    }
    *client = (struct client){http, connection, .arrived_us = now_us, .awaited_us = now_us};
    TAILQ_INSERT_TAIL(&http->clients, client, link);
    http->client_count++;
    evhttp_connection_set_closecb(connection, forget_client, client);
}

/* Closes the clients whose time is up, and keeps a place free for the next. */
static void make_round(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct http *http = context;
    uint64_t now_us = clock_steady_us();
    if (http->newcomer)
        admit_newcomer(http, now_us);
    for (struct client *client = TAILQ_FIRST(&http->clients), *next; client; client = next) {
        next = TAILQ_NEXT(client, link);
        bool dawdles = !client->request && now_us - client->awaited_us >= HTTP_GRACE_US;
        if (now_us - client->arrived_us >= HTTP_PATIENCE_S * US_PER_S ||
            (dawdles && http->client_count >= HTTP_MAX_CLIENTS))
            evhttp_connection_free(client->connection);
    }
    if (http->client_count < HTTP_MAX_CLIENTS)
        evconnlistener_enable(http->listener);
}

static void accept_failed(struct evconnlistener *listener, void *unused)
{
    (void)unused;
    log_warning("can't accept an HTTP client: %s", strerror(errno));
    evconnlistener_disable(listener); /* Until the next round. */
}

/*
 * libevent's limits cover neither the line that gives a chunk's size, nor what a client sends while
 * it waits. A high watermark is no cure: libevent 2.1 spins on a full buffer that it can't parse.
 */
static void hang_up_if_overfull(struct evbuffer *input, const struct evbuffer_cb_info *change,
                                void *connection)
{
    if (change->n_added > 0 && evbuffer_get_length(input) > MOST_UNPARSED_BYTES)
        bufferevent_trigger_event(connection, BEV_EVENT_READING | BEV_EVENT_ERROR,
                                  BEV_TRIG_DEFER_CALLBACKS);
}

/* The round comes before the connection's first read, and before the next is accepted. */
static struct bufferevent *new_connection(struct event_base *base, void *context)
{
    struct http *http = context;
    http->newcomer = bufferevent_socket_new(base, -1, 0);
    if (!http->newcomer)
        return NULL;
    bufferevent_incref(http->newcomer);
    evbuffer_add_cb(bufferevent_get_input(http->newcomer), hang_up_if_overfull, http->newcomer);
    evconnlistener_disable(http->listener);
    /* Each EV_TIMEOUT would put the timer off by one more interval. */
    event_active(http->round, EV_READ, 0);
    return http->newcomer;
}

/* Returns a descriptor or -1, and the port in `address`, whose interface may be yet to come. */
static int listen_on(struct address *address)
{
    if (address->interface[0])
        address->scope_id = if_nametoindex(address->interface);
    int family = address->family == ADDRESS_IPV6 ? AF_INET6 : AF_INET;
    struct sockaddr_storage local;
    socklen_t length = address_to_socket(address, family, &local);
    int fd = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    evutil_make_listen_socket_reuseable(fd);
    setsockopt(fd, IPPROTO_IP, IP_FREEBIND, &(int){1}, sizeof(int));
    if (bind(fd, (struct sockaddr *)&local, length) == 0 && listen(fd, SOMAXCONN) == 0 &&
        getsockname(fd, (struct sockaddr *)&local, &length) == 0) {
        address->port = address_from_socket((struct sockaddr *)&local).port;
        return fd;
    }
    int error = errno;
    close(fd);
    errno = error;
    return -1;
}

static bool serve_on(struct http *http, struct address *address)
{
    http->server = evhttp_new(http->loop->base);
    http->round = loop_every(http->loop, ROUND_US, make_round, http);
    int fd = http->server && http->round ? listen_on(address) : -1;
    struct evhttp_bound_socket *bound =
        fd >= 0 ? evhttp_accept_socket_with_handle(http->server, fd) : NULL;
    if (!bound)
        return false;
    http->listener = evhttp_bound_socket_get_listener(bound);
    evconnlistener_set_error_cb(http->listener, accept_failed);
    evhttp_set_bevcb(http->server, new_connection, http);
    evhttp_set_gencb(http->server, take_request, http);
    evhttp_set_max_headers_size(http->server, HTTP_MAX_HEADER_BYTES);
    evhttp_set_max_body_size(http->server, HTTP_MAX_HEADER_BYTES);
    return true;
}

struct http *http_open(struct loop *loop, struct address *address, http_get_fn *get, void *context)
{
    struct http *http = malloc(sizeof(*http));
    if (http)
        *http = (struct http){loop, get, context, .chore = {.run = answer_next, .context = http},
                              .clients = TAILQ_HEAD_INITIALIZER(http->clients)};
    if (http && serve_on(http, address))
        return http;
    int error = errno;
    http_close(http);
    errno = error;
    return NULL;
}

void http_close(struct http *http)
{
    if (!http)
        return;
    loop_cancel_chore(http->loop, &http->chore);
    loop_forget(&http->round);
    if (http->newcomer)
        bufferevent_decref(http->newcomer);
    if (http->server)
        evhttp_free(http->server);
    free(http);
}
