#include "daemon/common/os/unix_socket.h"

#include "daemon/common/os/folder.h"

#include <errno.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define LOCK_TRIES 200
#define LOCK_RETRY_US 5000

bool unix_socket_address(const char *path, struct sockaddr_un *address)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    size_t length = strlen(path);
    if (length == 0 || length >= sizeof(address->sun_path))
        return false;
    memcpy(address->sun_path, path, length);
    return true;
}

static int new_socket(void)
{
    return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

/* These two return 0 or errno. */
static int clear_if_stale(const struct sockaddr_un *address)
{
    struct stat file;
    if (lstat(address->sun_path, &file) != 0)
        return 0;
    if (!S_ISSOCK(file.st_mode))
        return ENOTSOCK;
    int probe = new_socket();
    if (probe < 0)
        return errno;
    int error = connect(probe, (const struct sockaddr *)address, sizeof(*address)) == 0 ? 0 : errno;
    close(probe);
    if (error == ECONNREFUSED)
        return unlink(address->sun_path) == 0 ? 0 : errno;
    return error == 0 || error == EAGAIN ? EADDRINUSE : error;
}

/* Nobody can connect before listen(), so the mode that bind() gives does no harm. */
static int bind_and_listen(int fd, const struct sockaddr_un *address, mode_t mode)
{
    int error = clear_if_stale(address);
    if (error == 0 && (bind(fd, (const struct sockaddr *)address, sizeof(*address)) != 0 ||
                       chmod(address->sun_path, mode) != 0 || listen(fd, SOMAXCONN) != 0))
        error = errno;
    return error;
}

/* Keeps two that start at once from taking each other's new socket for a stale one. */
static void lock_folder(int folder)
{
    for (int i = 0; i < LOCK_TRIES; i++) {
        if (flock(folder, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            return;
        usleep(LOCK_RETRY_US);
    }
}

int unix_socket_listen(const char *path, mode_t mode)
{
    struct sockaddr_un address;
    if (!unix_socket_address(path, &address))
        return -ENAMETOOLONG;
    int error = folder_make_for(path, 0755);
    if (error != 0)
        return -error;
    int fd = new_socket();
    if (fd < 0)
        return -errno;
    int folder = folder_open_for(path);
    if (folder >= 0)
        lock_folder(folder);
    error = bind_and_listen(fd, &address, mode);
    if (folder >= 0)
        close(folder);
    if (error == 0)
        return fd;
    close(fd);
    return -error;
}
