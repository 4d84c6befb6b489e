/* A file that is accepted prints, reads back the same, and suits the library. */
#include "fuzz/fuzz.h"
#include "lib/params.h"

#define PATH "/fuzz.yaml"

static char *printed(const struct settings *settings)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    config_print(settings, out);
    fclose(out);
    return text;
}

static void require_sound(const struct settings *settings)
{
    struct settings again;
    struct fault fault;
    char *first = printed(settings);
    REQUIRE(config_parse(&again, first, strlen(first), PATH, &fault));
    char *second = printed(&again);
    REQUIRE(strcmp(first, second) == 0);
    free(first);
    free(second);

    struct cmass_params checked;
    REQUIRE(params_read(&checked, &settings->params));
    config_warnings(settings, fuzz_note, NULL);
}

/* The same bytes as "KEY VALUE", for `set`. */
static void try_set(const uint8_t *bytes, size_t size)
{
    char *key = strndup((const char *)bytes, size);
    char *space = strchr(key, ' ');
    if (space) {
        struct settings settings;
        struct fault fault;
        *space = '\0';
        fuzz_settings(&settings);
        if (config_set(&settings, key, space + 1, &fault))
            require_sound(&settings);
    }
    free(key);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct settings settings;
    struct fault fault;
    if (config_parse(&settings, bytes, size, PATH, &fault))
        require_sound(&settings);
    else
        fuzz_require_fault(&fault, PATH);
    if (size > 0 && !memchr(bytes, '\n', size))
        try_set(bytes, size);
    return 0;
}
