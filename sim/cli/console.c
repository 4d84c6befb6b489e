#include "sim/cli/console.h"

#include "sim/cli/packet_log.h"
#include "sim/cli/page.h"
#include "sim/output.h"
#include "sim/points/contest.h"
#include "sim/sweep/sweep.h"

#include <signal.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define REDRAW_S 0.2
#define MAX_REMEMBERED 64

static volatile sig_atomic_t interrupted;

static void on_signal(int signal_number)
{
    (void)signal_number;
    interrupted = 1;
}

/* A second signal ends the program at once. */
static void catch_signals(void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

void console_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("cmass-sim: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
}

void console_note_once(const char *text)
{
    static uint64_t said[MAX_REMEMBERED];
    static size_t count;
    uint64_t digest = digest_add(0, text, strlen(text));
    for (size_t i = 0; i < count; i++)
        if (said[i] == digest)
            return;
    if (count < MAX_REMEMBERED)
        said[count++] = digest;
    console_note("%s", text);
}

struct display {
    const struct experiment *experiment;
    struct page *page;
    FILE *packets;
    bool shows_progress;
    double start_s;
    double drawn_s;
};

static double now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void draw_progress(const struct display *display, const struct results *results,
                          double progress)
{
    const struct grid *grid = &results->grid;
    const struct tally *first = &results->tallies[shard_first(grid, display->experiment->shard)];
    double spent_s = display->drawn_s - display->start_s;
    fprintf(stderr, "\r%3.0f%%  frame %.0f", 100 * progress, first->sums[SUM_FRAMES]);
    if (progress > 0)
        fprintf(stderr, ", %.0f s left", spent_s * (1 - progress) / progress);
    for (size_t i = 0; grid_size(grid) <= 3 && i < grid_size(grid); i++)
        if (results->tallies[i].sums[SUM_WEIGHT] > 0)
            fprintf(stderr, "  %.10s %.1f%%", grid->labels[grid_cell(grid, i).policy],
                    measure_of(measure_at(0), &results->tallies[i]));
    fputs("\033[K", stderr);
}

static bool on_batch(void *context, const struct results *results, double progress)
{
    struct display *display = context;
    if (display->shows_progress && now_s() - display->drawn_s >= REDRAW_S) {
        display->drawn_s = now_s();
        draw_progress(display, results, progress);
    }
    return !interrupted;
}

static void on_frame(void *context, const struct run *run, const struct trace_frame *traffic)
{
    struct display *display = context;
    if (display->page)
        page_add(display->page, run, traffic);
    if (display->packets)
        packet_log_add(display->packets, &run->uploads);
}

static bool is_telling(const struct options *options, const struct results *results,
                       struct fault *fault)
{
    double lost = 0;
    double frames = 0;
    double weight = 0;
    for (size_t i = 0; i < grid_size(&results->grid); i++) {
        lost += results->tallies[i].sums[SUM_BEACONS_LOST];
        frames += results->tallies[i].sums[SUM_FRAMES];
        weight += results->tallies[i].sums[SUM_WEIGHT];
    }
    if (lost > 0)
        console_note("warning: the daemon did not read %.0f of the beacons", lost);
    if (interrupted && options->experiment.settings.frame.clock != FRAME_CLOCK_SYSTEM)
        return fault_at(fault, NULL, 0, "interrupted");
    return weight > 0 || frames == 0 || options->sharded ||
           fault_at(fault, options->experiment.trace_path, 0,
                    "no object is in the region in these frames, so there is no recall");
}

struct results *console_play(const struct options *options, struct fault *fault)
{
    const struct experiment *experiment = &options->experiment;
    struct display display = {.experiment = experiment,
                              .shows_progress = !options->quiet && isatty(STDERR_FILENO),
                              .start_s = now_s()};
    struct watcher watcher = {.on_batch = on_batch, .context = &display};
    if (options->packets_path) {
        if (grid_size(&experiment->grid) > 1) {
            fault_at(fault, NULL, 0, "--packets writes one run: name one policy, budget and seed");
            return NULL;
        }
        display.packets = output_open(options->packets_path, fault);
        if (!display.packets)
            return NULL;
        packet_log_begin(display.packets);
        watcher.on_frame = on_frame;
    }
    if (options->page_path) {
        display.page = page_open(options->page_path, experiment, &watcher.watched_run, fault);
        if (!display.page)
            return NULL;
        watcher.on_frame = on_frame;
    }

    catch_signals(on_signal);
    struct results *results = sweep_play(experiment, &watcher, fault);
    catch_signals(SIG_DFL);
    if (display.shows_progress)
        fputs("\r\033[K", stderr);

    if (display.page)
        page_close(display.page);
    if (results && is_telling(options, results, fault))
        return results;
    results_free(results);
    return NULL;
}

static bool on_progress(void *context, double progress)
{
    if (*(bool *)context)
        fprintf(stderr, "\r%3.0f%%", 100 * progress);
    return !interrupted;
}

static bool end_showing(bool played, bool shows_progress, struct fault *fault)
{
    catch_signals(SIG_DFL);
    if (shows_progress)
        fputs("\r\033[K", stderr);
    return played && (!interrupted || fault_at(fault, NULL, 0, "interrupted"));
}

bool console_audit(const struct options *options, struct audit *audits, struct fault *fault)
{
    bool shows_progress = !options->quiet && isatty(STDERR_FILENO);
    catch_signals(on_signal);
    bool played = audit_play(&options->experiment, options->hold_s, audits, on_progress,
                             &shows_progress, fault);
    return end_showing(played, shows_progress, fault);
}

bool console_street(const struct options *options, struct street_scores *scores,
                    struct fault *fault)
{
    bool shows_progress = !options->quiet && isatty(STDERR_FILENO);
    catch_signals(on_signal);
    bool played = street_play(&options->experiment, &options->street, scores, on_progress,
                              &shows_progress, fault);
    return end_showing(played, shows_progress, fault);
}

bool console_contest(const struct options *options, struct contest *contest, struct fault *fault)
{
    bool shows_progress = !options->quiet && isatty(STDERR_FILENO);
    catch_signals(on_signal);
    return end_showing(contest_play(contest, on_progress, &shows_progress, fault), shows_progress,
                       fault);
}

bool console_report(const struct options *options, const struct results *results,
                    struct fault *fault)
{
    measure_set measures = options->measures ? options->measures : 1;
    if (!options->measures && results->tallies[0].sums[SUM_ADDABLE] > 0)
        measures |= 1U << (measure_named("kept") - measure_at(0));
    if (options->json)
        json_print(results_json(results), stdout);
    else if (options->csv)
        results_write_csv(results, stdout);
    else
        results_write_tables(results, measures, stdout);
    const struct measure *first = measure_at((size_t)__builtin_ctz(measures));
    return !options->plot_path || results_plot(results, first, options->plot_path, fault);
}
