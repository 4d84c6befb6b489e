#include "tests/daemon/rig/stream.h"

#include "daemon/common/control/client.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

void stream_start_with_http(void)
{
    rig_configure("http.listen", "127.0.0.1:0");
    rig_start();
    rig_await_log("http://");
    char text[ADDRESS_TEXT_SIZE];
    ck_assert_int_eq(sscanf(strstr(rig_read("log"), "http://"), "http://%40[^/]", text), 1);
    ck_assert_ptr_null(address_parse(text, &rig.settings.http.listen));
}

void stream_send(int fd, const char *text)
{
    require(send(fd, text, strlen(text), MSG_NOSIGNAL) >= 0 || errno == EPIPE ||
            errno == ECONNRESET);
}

int stream_to_control(const char *text)
{
    int fd = control_connect(rig.settings.control.socket, RIG_PATIENCE_S);
    require(fd >= 0);
    stream_send(fd, text);
    return fd;
}

static int send_over(int fd, const char *text)
{
    struct sockaddr_storage peer;
    socklen_t length = address_to_socket(&rig.settings.http.listen, AF_INET, &peer);
    struct timeval patience = {.tv_sec = RIG_PATIENCE_S};
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
    require(connect(fd, (struct sockaddr *)&peer, length) == 0);
    stream_send(fd, text);
    return fd;
}

int stream_to_http(const char *text)
{
    return send_over(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), text);
}

int stream_to_http_narrowly(const char *text)
{
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){4096}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_MAXSEG, &(int){536}, sizeof(int));
    return send_over(fd, text);
}

const char *stream_read(int fd)
{
    static char text[2 << 20];
    size_t size = 0;
    ssize_t got;
    while ((got = read(fd, text + size, sizeof(text) - 1 - size)) > 0)
        size += (size_t)got;
    if (got < 0 && errno != ECONNRESET)
        ck_abort_msg("the daemon never hung up: %s", strerror(errno));
    text[size] = '\0';
    close(fd);
    return text;
}

bool stream_is_open(int fd)
{
    char byte;
    return recv(fd, &byte, 1, MSG_DONTWAIT | MSG_PEEK) < 0;
}
