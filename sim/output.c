#include "sim/output.h"

#include "sim/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct output {
    char *path;
    FILE *draft;
    bool in_place; /* A pipe, a device, or a file in a folder that is not ours. */
    mode_t mode;
    struct output *next;
};

static struct output *outputs;

/* A new file in the same folder, and so on the same disk. `name` has room for PATH_MAX. */
static FILE *create_beside(const char *path, char *name)
{
    char folder[PATH_MAX - 32];
    snprintf(folder, sizeof folder, "%s", path);
    snprintf(name, PATH_MAX, "%s/.cmass-sim-XXXXXX", dirname(folder));
    int fd = mkostemp(name, O_CLOEXEC);
    return fd < 0 ? NULL : memory_checked(fdopen(fd, "w+"));
}

static mode_t mode_of_new_files(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static bool start_draft(struct output *output)
{
    struct stat status;
    bool exists = lstat(output->path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode)) {
        errno = EISDIR;
        return false;
    }
    if (exists && !S_ISLNK(status.st_mode) && access(output->path, W_OK) != 0)
        return false;
    output->mode = exists ? status.st_mode & 0777 : mode_of_new_files();
    char name[PATH_MAX];
    if (!exists || S_ISREG(status.st_mode))
        output->draft = create_beside(output->path, name);
    output->in_place = !output->draft;
    if (output->draft)
        unlink(name);
    else if (exists)
        output->draft = tmpfile();
    return output->draft != NULL;
}

FILE *output_open(const char *path, struct fault *fault)
{
    char *linked = realpath(path, NULL);
    struct output output = {.path = linked ? linked : memory_checked(strdup(path)),
                            .next = outputs};
    if (!start_draft(&output)) {
        fault_at(fault, path, 0, "%s", strerror(errno));
        free(output.path);
        return NULL;
    }
    outputs = NEW(struct output, 1);
    *outputs = output;
    return output.draft;
}

static bool put_in_place(const struct output *output)
{
    char name[PATH_MAX];
    FILE *file = output->in_place ? fopen(output->path, "we") : create_beside(output->path, name);
    if (!file)
        return false;
    char block[BUFSIZ];
    bool done = fseek(output->draft, 0, SEEK_SET) == 0;
    while (done && !feof(output->draft)) {
        size_t size = fread(block, 1, sizeof block, output->draft);
        done = !ferror(output->draft) && fwrite(block, 1, size, file) == size;
    }
    if (output->in_place)
        return fclose(file) == 0 && done;

    /* A disk such as FAT has no modes, which is no reason to fail. */
    (void)fchmod(fileno(file), output->mode);
    done = done && fflush(file) == 0 && fsync(fileno(file)) == 0;
    done = fclose(file) == 0 && done && rename(name, output->path) == 0;
    if (!done)
        unlink(name);
    return done;
}

static bool cannot_write(const struct output *output, struct fault *fault)
{
    return fault_at(fault, output->path, 0, "can't write it: %s", strerror(errno));
}

bool outputs_commit(struct fault *fault)
{
    bool done = true;
    for (const struct output *output = outputs; done && output; output = output->next)
        done =
            (fflush(output->draft) == 0 && !ferror(output->draft)) || cannot_write(output, fault);
    for (const struct output *output = outputs; done && output; output = output->next)
        done = put_in_place(output) || cannot_write(output, fault);
    outputs_discard();
    return done;
}

void outputs_discard(void)
{
    while (outputs) {
        struct output *output = outputs;
        outputs = output->next;
        fclose(output->draft);
        free(output->path);
        free(output);
    }
}
