#include "fuzz/fuzz.h"

#include <jansson.h>
#include <sys/mman.h>
#include <unistd.h>

void fuzz_fail(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: required: %s\n", file, line, condition);
    abort();
}

const char *fuzz_file(const void *bytes, size_t size)
{
    static int file = -1;
    static char path[32];
    if (file < 0) {
        file = memfd_create("input", MFD_CLOEXEC);
        snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    REQUIRE(ftruncate(file, 0) == 0 && pwrite(file, bytes, size, 0) == (ssize_t)size);
    return path;
}

void fuzz_require_fault(const struct fault *fault, const char *path)
{
    REQUIRE(strncmp(fault->text, path, strlen(path)) == 0 && fault->text[strlen(path)] == ':');
    REQUIRE(!strpbrk(fault->text, "\n\r\x1b"));
}

void fuzz_require_json(char *text)
{
    json_t *object = json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, NULL);
    REQUIRE(json_is_object(object));
    json_decref(object);
    free(text);
}

int fuzz_plant_seeds(unsigned count, void (*write_seed)(unsigned index, FILE *out))
{
    const char *folder = getenv("FUZZ_SEED_FOLDER");
    for (unsigned i = 0; folder && i < count; i++) {
        char path[SETTINGS_PATH_SIZE];
        snprintf(path, sizeof path, "%s/seed-%u", folder, i);
        FILE *out = fopen(path, "wb");
        REQUIRE(out);
        write_seed(i, out);
        REQUIRE(fclose(out) == 0);
    }
    return 0;
}

void fuzz_set(struct settings *settings, const char *key, const char *value)
{
    struct fault fault;
    if (!config_override(settings, key, value, &fault))
        fuzz_fail(fault.text, __FILE__, __LINE__);
}

static const struct settings *parse_once(struct settings *parsed, const char *yaml)
{
    struct fault fault;
    if (parsed->params.size == 0)
        REQUIRE(config_parse(parsed, yaml, strlen(yaml), "/fuzz.yaml", &fault));
    return parsed;
}

void fuzz_settings(struct settings *settings)
{
    static struct settings parsed;
    *settings = *parse_once(&parsed, FUZZ_YAML);
}

void fuzz_forecast_settings(struct settings *settings)
{
    static struct settings parsed;
    *settings = *parse_once(&parsed, FUZZ_FORECAST_YAML);
}

void fuzz_note(void *context, const char *text)
{
    (void)context;
    REQUIRE(strlen(text) > 0);
}
