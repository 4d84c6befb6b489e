/* What the user sees and does while a command works: notes, progress and Ctrl-C. */
#ifndef SIM_CLI_CONSOLE_H
#define SIM_CLI_CONSOLE_H

#include "sim/cli/options.h"
#include "sim/lists/audit.h"

/* One line on stderr, after the program's name. */
void console_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The same, unless it has been said, as when a command reads its trace again. */
void console_note_once(const char *text);

/*
 * Plays the experiment, with progress on a terminal, and with the page that --replay asks for.
 * Ctrl-C is a fault, except in real time, where it only ends the run. NULL after a fault.
 */
struct results *console_play(const struct options *options, struct fault *fault);

/* The same for the senders of object lists, with one audit a seed. */
bool console_audit(const struct options *options, struct audit *audits, struct fault *fault);

/* The same for several units. */
bool console_street(const struct options *options, struct street_scores *scores,
                    struct fault *fault);

/* And for the world of points. */
struct contest;
bool console_contest(const struct options *options, struct contest *contest, struct fault *fault);

/* Prints the results as the flags ask, and draws the plot. */
bool console_report(const struct options *options, const struct results *results,
                    struct fault *fault);

#endif
