/* policies and measures: the names that --policies and --measures take. */
#include "sim/commands/commands.h"

bool command_policies(struct options *options, struct fault *fault)
{
    (void)options;
    (void)fault;
    for (size_t i = 0; policy_at(i); i++)
        printf("%-17s %s\n", policy_at(i)->name, policy_at(i)->summary);
    puts("\nThe groups main, baselines, ablations and all stand for several.\n"
         "A policy of the daemon may have settings of its own: cmass:scheduler.alpha=0.01");
    return true;
}

bool command_measures(struct options *options, struct fault *fault)
{
    (void)options;
    (void)fault;
    for (size_t i = 0; measure_at(i); i++)
        printf("%-19s %s\n", measure_at(i)->name, measure_at(i)->title);
    return true;
}
