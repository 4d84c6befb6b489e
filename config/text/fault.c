#include "config/text/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <unictype.h>
#include <unistr.h>

/* A quoted text may hold terminal escapes, or be cut within a character. */
static void make_printable(char *text)
{
    ucs4_t code = 0;
    for (int length = 1; *text; text += length) {
        length = u8_strmbtouc(&code, (const uint8_t *)text);
        if (length < 0 || uc_is_property_iso_control(code)) {
            length = 1;
            *text = '?';
        }
    }
}

bool fault_at(struct fault *fault, const char *path, unsigned long line, const char *format, ...)
{
    /* Written aside first, so that an argument may be the fault's old text. */
    struct fault made;
    int used = 0;
    if (path && line > 0)
        used = snprintf(made.text, sizeof made.text, "%.1024s:%lu: ", path, line);
    else if (path)
        used = snprintf(made.text, sizeof made.text, "%.1024s: ", path);

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.text + used, sizeof made.text - (size_t)used, format, arguments);
    va_end(arguments);
    make_printable(made.text);
    *fault = made;
    return false;
}
