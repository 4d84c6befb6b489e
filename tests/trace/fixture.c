#include "tests/trace/fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define MAX_USERS 16

const char *file_of(const char *text)
{
    static char paths[2][32];
    static size_t turn;
    int file = memfd_create("trace", 0);
    ck_assert_int_eq(write(file, text, strlen(text)), (ssize_t)strlen(text));
    char *path = paths[turn++ % 2];
    snprintf(path, sizeof paths[0], "/proc/self/fd/%d", file);
    return path;
}

static int by_name(const void *a, const void *b)
{
    const struct road_user *first = a;
    const struct road_user *second = b;
    int order = strcmp(first->name, second->name);
    return order ? order : (int)first->kind - (int)second->kind;
}

/* So that nothing prints as -0.00. */
static double rounded(double value)
{
    return round(value * 100) / 100 + 0.0;
}

static void print_frame(FILE *out, const struct trace_frame *frame)
{
    struct road_user users[MAX_USERS];
    ck_assert_uint_le(frame->count, MAX_USERS);
    for (size_t i = 0; i < frame->count; i++) {
        users[i] = frame->users[i];
        ck_assert_uint_gt(users[i].id, i ? users[i - 1].id : 0);
    }
    qsort(users, frame->count, sizeof users[0], by_name);
    for (const struct road_user *user = users; user < users + frame->count; user++)
        fprintf(out, "%s %c %.2f,%.2f %.0f %.2f %gx%g; ", user->name, "?vpc"[user->kind],
                rounded(user->centre.x), rounded(user->centre.y), user -> heading_deg,
                user -> speed_mps, user -> length_m, user -> width_m);
    fputc('\n', out);
}

static char notes[4096];

static void keep_note(const char *text)
{
    snprintf(notes + strlen(notes), sizeof notes - strlen(notes), "%s\n", text);
}

const char *last_notes(void)
{
    return notes;
}

const char *frames_with(const char *text, struct trace_options options)
{
    static char printed[8192];
    static struct fault fault;
    notes[0] = '\0';
    options.on_note = options.on_caveat = keep_note;
    struct trace *trace = trace_open(file_of(text), &options, &fault);
    if (!trace)
        return fault.text;
    FILE *out = fmemopen(printed, sizeof printed, "w");
    struct trace_frame frame;
    enum trace_result result;
    while ((result = trace_next(trace, &frame, &fault)) == TRACE_FRAME)
        print_frame(out, &frame);
    fclose(out);
    trace_close(trace);
    return result == TRACE_END ? printed : fault.text;
}

const char *frames_of(const char *text)
{
    return frames_with(text, (struct trace_options){.period_s = 0.1});
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("trace");
    suite_add_tcase(suite, fcd_case());
    suite_add_tcase(suite, csv_case());
    suite_add_tcase(suite, layouts_case());
    suite_add_tcase(suite, frames_case());
    suite_add_tcase(suite, fit_case());
    return suite;
}
