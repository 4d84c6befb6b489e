/* Notes are worded as faults are, which keeps a file's control characters off the terminal. */
#ifndef SIM_TRACE_READ_NOTE_H
#define SIM_TRACE_READ_NOTE_H

#include "config/text/fault.h"

#define NOTE(on_note, path, ...)                                                                   \
    do {                                                                                           \
        struct fault note_;                                                                        \
        fault_at(&note_, (path), 0, __VA_ARGS__);                                                  \
        if (on_note)                                                                               \
            (on_note)(note_.text);                                                                 \
    } while (0)

#endif
