#include "daemon/common/control/client.h"

#include "daemon/common/os/unix_socket.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <unistd.h>

int control_connect(const char *path, unsigned timeout_s)
{
    struct sockaddr_un address;
    if (!unix_socket_address(path, &address))
        return -ENAMETOOLONG;
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -errno;
    struct timeval timeout = {.tv_sec = (time_t)timeout_s};
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
    if (connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
        return fd;
    int error = errno;
    close(fd);
    return -error;
}

/* These three return 0 or errno. */
static int send_line(int fd, const char *line)
{
    struct iovec parts[] = {{(char *)line, strlen(line)}, {"\n", 1}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = 2};
    return sendmsg(fd, &message, MSG_NOSIGNAL) < 0 ? errno : 0;
}

static int read_exactly(int fd, char *bytes, size_t size)
{
    while (size > 0) {
        ssize_t got = read(fd, bytes, size);
        if (got == 0)
            return ECONNRESET;
        if (got < 0 && errno != EINTR)
            return errno;
        bytes += got > 0 ? got : 0;
        size -= got > 0 ? (size_t)got : 0;
    }
    return 0;
}

static int read_reply(int fd, struct reply *reply)
{
    char header[CONTROL_HEADER_SIZE] = "";
    for (size_t i = 0; i < sizeof(header) - 1 && !strchr(header, '\n'); i++) {
        int error = read_exactly(fd, &header[i], 1);
        if (error != 0)
            return error;
    }
    if (!reply_header_parse(header, &reply->outcome, &reply->size))
        return EPROTO;
    reply->body = calloc(reply->size + 1, 1);
    return reply->body ? read_exactly(fd, reply->body, reply->size) : ENOMEM;
}

static const char *advice(int error, bool fusion)
{
    if (error == ENOENT || error == ECONNREFUSED)
        return fusion ? "; is it running, and with this fusion.socket?"
                      : "; is it running, and with this control.socket?";
    return error == EACCES ? "; that takes root, or a member of the socket's group" : "";
}

bool control_ask(const char *path, const char *line, unsigned timeout_s, struct reply *reply,
                 struct fault *fault)
{
    *reply = (struct reply){0};
    int fd = control_connect(path, timeout_s);
    int error = fd < 0 ? -fd : send_line(fd, line);
    if (error == 0)
        error = read_reply(fd, reply);
    if (fd >= 0)
        close(fd);
    if (error == 0)
        return true;
    free(reply->body);
    reply->body = NULL;
    /* A daemon that does not answer can be told only by its socket's name. */
    bool fusion = strstr(basename(path), "fusion") != NULL;
    const char *name = fusion ? "cmass-fusion" : "cmassd";
    if (error == EAGAIN)
        return fault_at(fault, NULL, 0, "no answer from %s at %s within %u s", name, path,
                        timeout_s);
    return fault_at(fault, NULL, 0, "can't reach %s at %s: %s%s", name, path, strerror(error),
                    advice(error, fusion));
}
