#include "config/text/nearest.h"
#include "lib/base/util.h"
#include "sim/cli/console.h"
#include "sim/cli/parse.h"
#include "sim/commands/commands.h"
#include "sim/memory.h"
#include "sim/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define EXIT_FAULT 2

static const struct command {
    const char *name;
    const char *usage;
    const char *summary;
    command_fn *run;
    enum command_bit flags;
} COMMANDS[] = {
    {"compare", "--trace FILE", "Policies across bandwidths or shares of CoVs", command_compare,
     FOR_COMPARE},
    {"run", "--trace FILE", "Play the vehicles and the perception against a real cmassd",
     command_run, FOR_RUN},
    {"size", "--trace FILE", "The least bandwidth that comes near an unlimited band's recall",
     command_size, FOR_SIZE},
    {"tune", "--trace FILE", "Search the policy's settings, and print the best as YAML",
     command_tune, FOR_TUNE},
    {"fuse", "--trace FILE", "Send object lists to the fusion, and score its broadcast",
     command_fuse, FOR_FUSE},
    {"units", "--trace FILE --at X,Y --at X,Y...", "Several roadside units on one channel",
     command_units, FOR_UNITS},
    {"points", "--trace FILE",
     "Cast sweeps, and pass them through the real agent, scheduler and fusion", command_points,
     FOR_POINTS},
    {"fit", "FILE", "Fit the detector's p, rate and shift to a CSV of points and detections",
     command_fit, FOR_FIT},
    {"pack", "IN.pcd OUT.pcd", "Pack a sweep as a vehicle would, and write what the unit unpacks",
     command_pack, FOR_PACK},
    {"detect", "FILE.pcd", "List the road users in one sweep", command_detect, FOR_DETECT},
    {"dair", "FOLDER", "Play a drive of DAIR-V2X through the whole chain, and score it",
     command_dair, FOR_DAIR},
    {"replay", "RECORDING...", "Run a flight recording again", command_replay, FOR_REPLAY},
    {"play", "CAPTURE -c FILE", "Send a capture's CAMs to a running cmassd", command_play,
     FOR_PLAY},
    {"merge", "SHARD...", "Join the shards of a comparison", command_merge, FOR_MERGE},
    {"policies", "", "List the policies", command_policies, FOR_LISTS},
    {"measures", "", "List the measures", command_measures, FOR_LISTS},
};

static void print_usage(FILE *out)
{
    fputs("usage: cmass-sim COMMAND [FLAG]...\n\n", out);
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        fprintf(out, "  %-9s %s\n", COMMANDS[i].name, COMMANDS[i].summary);
    fputs("\ncmass-sim COMMAND --help lists a command's flags. See also cmass-sim(1).\n", out);
}

static int run_command(const struct command *command, int argc, char **argv)
{
    struct options *options = NEW(struct options, 1);
    struct fault fault;
    /* The lists take no flags, and pass over any that a script gives to every command. */
    bool done =
        command->flags == FOR_LISTS || options_parse(options, command->flags, argc, argv, &fault);
    if (done && options->help) {
        printf("usage: cmass-sim %s %s [FLAG]...\n%s.\n\n", command->name, command->usage,
               command->summary);
        options_print_help(command->flags, stdout);
    } else if (done) {
        done = command->run(options, &fault);
    }
    if (!done)
        console_note("%s", fault.text);
    buildings_free(&options->experiment.buildings);
    zone_map_free(&options->experiment.zones);
    free(options);
    return done ? EXIT_SUCCESS : EXIT_FAULT;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_FAULT;
    }
    const char *name = argv[1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_usage(stdout);
        return EXIT_SUCCESS;
    }
    if (strcmp(name, "--version") == 0) {
        puts("cmass-sim " PACKAGE_VERSION);
        return EXIT_SUCCESS;
    }
    struct nearest nearest = {.typed = name};
    for (const struct command *command = COMMANDS; command < COMMANDS + COUNT_OF(COMMANDS);
         command++) {
        if (strcmp(name, command->name) == 0)
            return run_command(command, argc - 1, argv + 1);
        nearest_offer(&nearest, command->name);
    }
    console_note("no command '%.60s'; did you mean %s?", name, nearest.best);
    return EXIT_FAULT;
}

int main(int argc, char **argv)
{
    int status = dispatch(argc, argv);
    struct fault fault;
    bool written = (fflush(stdout) == 0 && !ferror(stdout)) ||
                   fault_at(&fault, NULL, 0, "can't write the output: %s", strerror(errno));
    if (written && status == EXIT_SUCCESS)
        written = outputs_commit(&fault);
    outputs_discard();
    if (!written)
        console_note("%s", fault.text);
    return written ? status : EXIT_FAULT;
}
