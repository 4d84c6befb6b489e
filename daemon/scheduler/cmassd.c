/* cmassd: tells vehicles whose sensor data is needed. */
#include "daemon/scheduler/server.h"

int main(int argc, char **argv)
{
    struct server server = {0};
    return program_main(&scheduler_program, &server, DEFAULT_CONFIG, argc, argv);
}
