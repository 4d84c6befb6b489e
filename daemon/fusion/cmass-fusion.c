/* cmass-fusion: hears object lists, and broadcasts one fused list. */
#include "daemon/fusion/server.h"

int main(int argc, char **argv)
{
    struct fusion_server server = {0};
    return program_main(&fusion_program, &server, DEFAULT_CONFIG, argc, argv);
}
