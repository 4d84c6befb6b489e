#include "sim/link/child.h"

#include "lib/base/util.h"
#include "sim/process.h"

#include <dirent.h>
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define START_TIMEOUT_MS 60000
#define POLL_MS 5

/* The flag that names another file is called the same. */
static const char *const NAMES[] = {
    [CHILD_CMASSD] = "cmassd", [CHILD_FUSION] = "cmass-fusion", [CHILD_OBU] = "cmass-obu"};

/* Beside this program as it is installed, or as it is built; failing that, in PATH. */
static const char *find_daemon(const char *name, char path[PATH_MAX])
{
    static const char *const PLACES[] = {"../sbin/", "", "../daemon/"};
    char self[PATH_MAX - 32] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) > 0) {
        const char *folder = dirname(self);
        for (size_t i = 0; i < COUNT_OF(PLACES); i++) {
            snprintf(path, PATH_MAX, "%s/%s%s", folder, PLACES[i], name);
            if (access(path, X_OK) == 0)
                return path;
        }
    }
    return name;
}

static bool make_folder(struct child *child, struct fault *fault)
{
    const char *name = "/cmass-sim.XXXXXX";
    const char *parent = getenv("TMPDIR");
    /* The control socket's path has little room. */
    if (!parent || parent[0] != '/' || strlen(parent) + strlen(name) >= sizeof child->folder)
        parent = "/tmp";
    snprintf(child->folder, sizeof child->folder, "%s%s", parent, name);
    if (mkdtemp(child->folder))
        return true;
    child->folder[0] = '\0';
    return fault_at(fault, parent, 0, "can't make a folder: %s", strerror(errno));
}

static bool write_config(const struct settings *settings, const char *path, struct fault *fault)
{
    FILE *file = fopen(path, "we");
    if (file)
        config_print(settings, file);
    return (file && fclose(file) == 0) || fault_at(fault, path, 0, "%s", strerror(errno));
}

/* The daemon opens its control socket after its others. */
static bool await_socket(struct child *child, const char *socket_path, const char *name,
                         const char *program, struct fault *fault)
{
    for (int waited_ms = 0; waited_ms < START_TIMEOUT_MS; waited_ms += POLL_MS) {
        int status = 0;
        if (access(socket_path, F_OK) == 0)
            return true;
        if (waitpid(child->pid, &status, WNOHANG) == child->pid) {
            child->pid = 0;
            if (WIFEXITED(status) && WEXITSTATUS(status) == PROCESS_NOT_FOUND)
                return fault_at(fault, program, 0, "can't be run; name the daemon with --%s", name);
            return fault_at(fault, program, 0, "ended before it listened");
        }
        usleep(POLL_MS * 1000);
    }
    return fault_at(fault, program, 0, "did not start to listen");
}

bool child_start(struct child *child, enum child_kind kind, const struct settings *settings,
                 const char *program, struct fault *fault)
{
    if (!make_folder(child, fault))
        return false;
    struct settings own = *settings;
    char config_path[SETTINGS_SOCKET_SIZE];
    snprintf(config_path, sizeof config_path, "%s/cmass.yaml", child->folder);
    snprintf(own.control.socket, sizeof own.control.socket, "%s/control.sock", child->folder);
    snprintf(own.fusion.socket, sizeof own.fusion.socket, "%s/fusion.sock", child->folder);
    snprintf(own.obu.socket, sizeof own.obu.socket, "%s/obu.sock", child->folder);
    if (own.lidar.source == LIDAR_SOCKET)
        snprintf(own.lidar.path, sizeof own.lidar.path, "%s/" CHILD_LIDAR_SOCKET, child->folder);
    if (!write_config(&own, config_path, fault))
        return false;

    char found[PATH_MAX];
    program = program ? program : find_daemon(NAMES[kind], found);
    child->pid = process_start((char *[]){(char *)program, "-c", config_path, NULL}, -1, -1);
    if (child->pid < 0)
        return fault_at(fault, program, 0, "%s", strerror(errno));
    const char *socket_path = kind == CHILD_FUSION ? own.fusion.socket
                              : kind == CHILD_OBU  ? own.obu.socket
                                                   : own.control.socket;
    return await_socket(child, socket_path, NAMES[kind], program, fault);
}

void child_stop(struct child *child)
{
    if (child->pid > 0) {
        kill(child->pid, SIGTERM);
        process_wait(child->pid);
    }
    DIR *folder = child->folder[0] ? opendir(child->folder) : NULL;
    if (folder) {
        for (const struct dirent *entry; (entry = readdir(folder));)
            if (entry->d_name[0] != '.')
                unlinkat(dirfd(folder), entry->d_name, 0);
        closedir(folder);
        rmdir(child->folder);
    }
    *child = (struct child){0};
}
