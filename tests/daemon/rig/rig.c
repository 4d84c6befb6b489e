#include "tests/daemon/rig/rig.h"

#include "config/config.h"
#include "daemon/common/control/client.h"
#include "lib/base/util.h"
#include "tests/daemon/rig/wire.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

struct rig rig;

static const char *join(const char *folder, const char *name)
{
    static char paths[8][PATH_MAX];
    static size_t turn;
    char *path = paths[turn++ % COUNT_OF(paths)];
    snprintf(path, PATH_MAX, "%s/%s", folder, name);
    return path;
}

const char *rig_path(const char *name)
{
    return join(rig.folder, name);
}

const char *rig_built(const char *name)
{
    const char *folder = getenv("BUILD_DIR");
    require(folder);
    return join(folder, name);
}

const char *rig_source(const char *name)
{
    const char *folder = getenv("SOURCE_DIR");
    require(folder);
    return join(folder, name);
}

void rig_write(const char *name, const char *text)
{
    FILE *file = fopen(rig_path(name), "w");
    ck_assert_ptr_nonnull(file);
    fputs(text, file);
    ck_assert_int_eq(fclose(file), 0);
}

static const char *keep_text(char *text)
{
    free(rig.text);
    rig.text = text;
    return text ? text : "";
}

const char *rig_read(const char *name)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = fopen(rig_path(name), "r");
    if (file && getdelim(&text, &size, '\0', file) < 0 && text)
        text[0] = '\0';
    if (file)
        fclose(file);
    return keep_text(text);
}

void rig_pause(uint64_t since_us, const char *condition)
{
    if (clock_steady_us() - since_us > RIG_PATIENCE_US)
        ck_abort_msg("never came true: %s; see %s", condition, rig.folder);
    usleep(2000);
}

void rig_await_log(const char *text)
{
    for (uint64_t since_us = clock_steady_us(); !strstr(rig_read("log"), text);)
        rig_pause(since_us, text);
}

void assert_contains_at(const char *text, const char *part, const char *file, int line)
{
    ck_assert_msg(text && strstr(text, part), "%s:%d: no '%s' in: %.1500s", file, line, part,
                  text ? text : "(null)");
}

void rig_configure_list(const char *const *pairs)
{
    struct fault fault;
    for (; pairs[0]; pairs += 2)
        ck_assert_msg(config_override(&rig.settings, pairs[0], pairs[1], &fault), "%s", fault.text);
    FILE *file = fopen(rig_path("cmass.yaml"), "w");
    ck_assert_ptr_nonnull(file);
    config_print(&rig.settings, file);
    ck_assert_int_eq(fclose(file), 0);
}

void rig_prepare(void)
{
    /* In memory, where a sync takes no time. TMPDIR may be too long for a socket's path. */
    rig = (struct rig){.codec = codec_new()};
    const char *parent = getenv("CMASS_TEST_FOLDER");
    if (!parent)
        parent = access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp";
    snprintf(rig.folder, sizeof(rig.folder), "%s/cmass-test-XXXXXX", parent);
    ck_assert_ptr_nonnull(mkdtemp(rig.folder));
    config_defaults(&rig.settings);
    rig.vehicles = wire_socket("127.0.0.1");
    rig.perception = wire_socket("127.0.0.1");
    rig.settings.radio.listen = wire_free_address(wire_own_host());
    rig.settings.perception.listen = wire_free_address(wire_own_host());
    rig.settings.perception.announce = wire_address_of(rig.perception);
    rig_configure("frame.clock", "external", "state.path", "off", "control.socket",
                  rig_path("control.sock"));
}

static int remove_entry(const char *path, const struct stat *file, int type, struct FTW *place)
{
    (void)file, (void)type, (void)place;
    return remove(path);
}

void rig_clear(void)
{
    /* So every test also checks a clean end, and under the sanitizers that nothing leaked. */
    if (rig.pid > 0) {
        int status = rig_end(SIGTERM);
        ck_assert_msg(status == 0, "cmassd ended with %d: %.2000s", status, rig_read("log"));
    }
    nftw(rig.folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    close(rig.vehicles);
    close(rig.perception);
    codec_free(rig.codec);
    json_decref(rig.answer);
    free(rig.text);
    rig = (struct rig){0};
}

TCase *rig_case(Suite *suite, const char *name)
{
    TCase *tests = tcase_create(name);
    tcase_add_checked_fixture(tests, rig_prepare, rig_clear);
    tcase_set_timeout(tests, 2 * RIG_PATIENCE_S);
    suite_add_tcase(suite, tests);
    return tests;
}

static int create(const char *name)
{
    int fd = open(rig_path(name), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    ck_assert_int_ge(fd, 0);
    return fd;
}

void rig_allow_faults(void)
{
    int fd = create("faults");
    ck_assert_int_eq(ftruncate(fd, sizeof(*rig.faults)), 0);
    rig.faults = mmap(NULL, sizeof(*rig.faults), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    ck_assert_ptr_ne(rig.faults, MAP_FAILED);
    close(fd);
    setenv(FAULTS_VARIABLE, rig_path("faults"), 1);
}

/* Takes over the two descriptors. */
static pid_t spawn(const char *const *arguments, int out, int err)
{
    pid_t pid = fork();
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(out, STDOUT_FILENO);
        dup2(err, STDERR_FILENO);
        execvp(arguments[0], (char *const *)arguments);
        _exit(127);
    }
    ck_assert_int_gt(pid, 0);
    close(out);
    close(err);
    return pid;
}

static int reap(pid_t pid)
{
    int status;
    ck_assert_int_eq(waitpid(pid, &status, 0), pid);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int rig_run_list(const char *const *arguments)
{
    return reap(spawn(arguments, create("out"), create("err")));
}

pid_t rig_spawn_list(const char *const *arguments)
{
    int log = create("other");
    return spawn(arguments, dup(log), log);
}

int rig_stop(pid_t pid, int signal)
{
    ck_assert_int_gt(pid, 0);
    ck_assert_int_eq(kill(pid, signal), 0);
    return reap(pid);
}

const char *rig_socket(void)
{
    return rig.is_fusion ? rig.settings.fusion.socket : rig.settings.control.socket;
}

void rig_launch(void)
{
    const char *plain = rig.is_fusion ? "daemon/cmass-fusion" : "daemon/cmassd";
    const char *program = rig_built(rig.faults ? "tests/daemon/cmassd-faulty" : plain);
    rig.pid = spawn((const char *[]){program, "-c", rig_path("cmass.yaml"), NULL}, create("out"),
                    rig.stderr_fd ? dup(rig.stderr_fd) : create("log"));
}

static bool answers(void)
{
    struct reply reply;
    struct fault fault;
    bool answered = control_ask(rig_socket(), "status", RIG_PATIENCE_S, &reply, &fault);
    free(reply.body);
    if (!answered && waitpid(rig.pid, NULL, WNOHANG) != 0)
        ck_abort_msg("cmassd did not start: %.2000s", rig_read("log"));
    return answered;
}

void rig_start(void)
{
    rig_launch();
    await(answers());
}

int rig_end(int signal)
{
    int status = rig_stop(rig.pid, signal);
    rig.pid = 0;
    return status;
}

void rig_freeze(void)
{
    ck_assert_int_gt(rig.pid, 0);
    ck_assert_int_eq(kill(rig.pid, SIGSTOP), 0);
    ck_assert_int_eq(waitpid(rig.pid, NULL, WUNTRACED), rig.pid);
}

void rig_thaw(void)
{
    ck_assert_int_eq(kill(rig.pid, SIGCONT), 0);
}

long rig_process_figure(const char *file, const char *label)
{
    char line[256];
    snprintf(line, sizeof(line), "/proc/%d/%s", (int)rig.pid, file);
    FILE *figures = fopen(line, "r");
    require(figures);
    while (fgets(line, sizeof(line), figures) && strncmp(line, label, strlen(label)) != 0)
        continue;
    require(!feof(figures));
    fclose(figures);
    return strtol(line + strlen(label), NULL, 10);
}

uint64_t cpu_time_us(pid_t pid)
{
    clockid_t clock;
    struct timespec used;
    require(clock_getcpuclockid(pid, &clock) == 0 && clock_gettime(clock, &used) == 0);
    return clock_timespec_us(&used);
}

static struct reply ask(const char *command)
{
    char line[CONTROL_MAX_REQUEST];
    snprintf(line, sizeof(line), "--json %s", command);
    struct reply reply;
    struct fault fault;
    if (!control_ask(rig_socket(), line, RIG_PATIENCE_S, &reply, &fault))
        ck_abort_msg("%s: %s; log: %.2000s", command, fault.text, rig_read("log"));
    return reply;
}

json_t *rig_ask(const char *command)
{
    struct reply reply = ask(command);
    json_decref(rig.answer);
    rig.answer = json_loads(reply.body, JSON_REJECT_DUPLICATES, NULL);
    ck_assert_msg(json_is_object(rig.answer), "%s: %.1500s", command, reply.body);
    free(reply.body);
    return rig.answer;
}

const char *rig_refusal(const char *command)
{
    struct reply reply = ask(command);
    ck_assert_msg(reply.outcome == OUTCOME_ERROR, "%s: %.1500s", command, reply.body);
    return keep_text(reply.body);
}

json_t *member(json_t *value, const char *path)
{
    for (const char *name = path; value && *name;) {
        size_t length = strcspn(name, ".");
        value = json_is_array(value) ? json_array_get(value, strtoul(name, NULL, 10))
                                     : json_object_getn(value, name, length);
        name += length + (name[length] == '.');
    }
    ck_assert_msg(value, "there is no member %s", path);
    return value;
}

double number(json_t *value, const char *path)
{
    value = member(value, path);
    ck_assert_msg(json_is_number(value), "%s is no number", path);
    return json_number_value(value);
}

long rig_status(const char *path)
{
    return (long)number(rig_ask("status"), path);
}

const char *rig_warning(const char *name)
{
    json_t *warnings = member(rig_ask("status"), "warnings");
    size_t index;
    json_t *warning;
    json_array_foreach (warnings, index, warning) {
        if (strcmp(json_string_value(member(warning, "name")), name) == 0)
            return json_string_value(member(warning, "message"));
    }
    return NULL;
}
