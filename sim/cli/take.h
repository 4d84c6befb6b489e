/* The readers of the flags whose value has a form of its own. flag.h has the common ones. */
#ifndef SIM_CLI_TAKE_H
#define SIM_CLI_TAKE_H

#include "sim/cli/flag.h"

flag_fn take_config, take_types, take_world, take_buildings, take_at, take_set, take_policies,
    take_budgets, take_seeds, take_detector, take_heights, take_cams, take_pole, take_pole_beams,
    take_list_law, take_list_formats, take_list_rates, take_shard, take_measures, take_plot,
    take_output, take_arrangements;

#endif
