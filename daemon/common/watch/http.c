#include "daemon/common/watch/http.h"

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

/*
 * libevent 2.1 neither caps connections nor tells of one that closes before its request. It does
 * count its events, of which a connection has two: so this allows about 250 connections.
 */
#define MOST_EVENTS 512
#define ACCEPT_PAUSE_US 100000
#define MOST_UNPARSED_BYTES ((size_t)2 * HTTP_MAX_HEADER_BYTES)

/* From a request's arrival until it is answered and its connection has closed. */
struct exchange {
    struct http *http;
    struct evhttp_request *request;
    bool connected;
    struct chore chore;
};

struct http {
    struct loop *loop;
    http_get_fn *get;
    void *context;
    struct evhttp *server;
    struct evconnlistener *listener;
    struct exchange exchanges[HTTP_MAX_EXCHANGES];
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

static void answer(void *context)
{
    struct exchange *exchange = context;
    struct evhttp_request *request = exchange->request;
    exchange->request = NULL;
    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    struct live_document document;
    if (!exchange->connected)
        evhttp_send_reply(request, HTTP_SERVUNAVAIL, NULL, NULL); /* Only frees it. */
    else if (!path || !exchange->http->get(exchange->http->context, path, &document))
        evhttp_send_error(request, HTTP_NOTFOUND, NULL);
    else if (!document.body)
        evhttp_send_error(request, HTTP_INTERNAL, NULL);
    else
        send_document(request, &document);
}

static void connection_closed(struct evhttp_connection *connection, void *context)
{
    (void)connection;
    ((struct exchange *)context)->connected = false;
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
    for (struct exchange *e = http->exchanges; e < http->exchanges + HTTP_MAX_EXCHANGES; e++) {
        if (e->request || e->connected)
            continue;
        *e = (struct exchange){http, request, true, {.run = answer, .context = e}};
        evhttp_connection_set_closecb(evhttp_request_get_connection(request), connection_closed, e);
        loop_add_chore(http->loop, &e->chore);
        return;
    }
    evhttp_send_error(request, HTTP_SERVUNAVAIL, NULL);
}

static bool is_crowded(struct event_base *base)
{
    return event_base_get_num_events(base, EVENT_BASE_COUNT_ADDED) > MOST_EVENTS;
}

static void pause_accepting(struct evconnlistener *listener);

static void resume_accepting(evutil_socket_t fd, short what, void *listener)
{
    (void)fd, (void)what;
    if (is_crowded(evconnlistener_get_base(listener)))
        pause_accepting(listener);
    else
        evconnlistener_enable(listener);
}

static void pause_accepting(struct evconnlistener *listener)
{
    struct timeval pause = loop_timeval(ACCEPT_PAUSE_US);
    if (event_base_once(evconnlistener_get_base(listener), -1, EV_TIMEOUT, resume_accepting,
                        listener, &pause) == 0)
        evconnlistener_disable(listener);
}

static void accept_failed(struct evconnlistener *listener, void *unused)
{
    (void)unused;
    log_warning("http.listen: can't accept a client: %s", strerror(errno));
    pause_accepting(listener);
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

static struct bufferevent *new_connection(struct event_base *base, void *context)
{
    struct http *http = context;
    if (is_crowded(base))
        pause_accepting(http->listener);
    struct bufferevent *connection = bufferevent_socket_new(base, -1, 0);
    if (connection)
        evbuffer_add_cb(bufferevent_get_input(connection), hang_up_if_overfull, connection);
    return connection;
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
    if (bind(fd, (struct sockaddr *)&local, length) == 0 && listen(fd, HTTP_MAX_EXCHANGES) == 0 &&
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
    int fd = http->server ? listen_on(address) : -1;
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
    evhttp_set_timeout(http->server, HTTP_PATIENCE_S);
    return true;
}

struct http *http_open(struct loop *loop, const struct address *address, http_get_fn *get,
                       void *context)
{
    struct address bound = *address;
    char text[ADDRESS_TEXT_SIZE];
    struct http *http = malloc(sizeof(*http));
    if (http)
        *http = (struct http){.loop = loop, .get = get, .context = context};
    if (http && serve_on(http, &bound)) {
        log_info("the live map is at http://%s/", address_print(&bound, text));
        return http;
    }
    const char *cause = strerror(errno);
    log_error("http.listen: can't listen on %s: %s", address_print(address, text), cause);
    http_close(http);
    return NULL;
}

void http_close(struct http *http)
{
    if (!http)
        return;
    for (struct exchange *e = http->exchanges; e < http->exchanges + HTTP_MAX_EXCHANGES; e++) {
        loop_cancel_chore(http->loop, &e->chore);
        if (e->request)
            evhttp_send_reply(e->request, HTTP_SERVUNAVAIL, NULL, NULL);
    }
    if (http->server)
        evhttp_free(http->server);
    free(http);
}
