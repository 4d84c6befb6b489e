/* Feeds one run's frames to the replay page. */
#ifndef SIM_CLI_PAGE_H
#define SIM_CLI_PAGE_H

#include "sim/play/run.h"
#include "sim/sweep/experiment.h"

struct page;

/*
 * Tells which run to show: with the first seed, share and bandwidth, the first policy that a cmassd
 * can run, or else the first of all. NULL after a fault.
 */
struct page *page_open(const char *path, const struct experiment *experiment, size_t *run,
                       struct fault *fault);

void page_add(struct page *page, const struct run *run, const struct trace_frame *traffic);

void page_close(struct page *page);

#endif
