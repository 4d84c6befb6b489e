#include "sim/trace/csv/figures.h"

#include "config/text/number.h"
#include "lib/base/util.h"

#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"

/* Reads text such as "-12,345,678.9", with at least one separator. */
static bool read_grouped(const char *text, const char *separator, char mark, double *value)
{
    char plain[64];
    size_t sign = text[0] == '-' || text[0] == '+';
    size_t lead = strspn(text + sign, DIGITS);
    if (lead < 1 || lead > 3 || text[sign] == '0' || strlen(text) >= sizeof plain)
        return false;
    size_t length = sign + lead;
    size_t width = strlen(separator);
    memcpy(plain, text, length);
    for (text += length; !strncmp(text, separator, width) && strspn(text + width, DIGITS) == 3;
         text += width + 3, length += 3)
        memcpy(plain + length, text + width, 3);
    snprintf(plain + length, sizeof plain - length, "%s", text);
    return length > sign + lead && number_parse_span(plain, strlen(plain), mark, value);
}

static bool read_any_grouped(const char *text, char mark, double *value)
{
    /* The last two are the no-break spaces that spreadsheets use. */
    const char *separators[] = {mark == '.' ? "," : ".", " ", "'", "\xc2\xa0", "\xe2\x80\xaf"};
    for (size_t i = 0; i < COUNT_OF(separators); i++)
        if (read_grouped(text, separators[i], mark, value))
            return true;
    return false;
}

enum figure figures_read(struct figures *figures, const char *text, double *value)
{
    const char *found = strpbrk(text, ".,");
    char mark = found && *found == ',' ? ',' : '.';
    bool plain = number_parse_span(text, strlen(text), mark, value);
    if (plain && !found)
        return FIGURE_READ;
    if (plain && (!figures->mark || mark == figures->mark)) {
        double grouped;
        figures->mark = mark;
        figures->sure = figures->sure || !read_grouped(text, (char[]){mark, 0}, mark, &grouped);
        return FIGURE_READ;
    }
    if ((figures->sure || !found) &&
        read_any_grouped(text, figures->mark == ',' ? ',' : '.', value))
        return FIGURE_READ;
    return plain ? FIGURE_OTHER_MARK : FIGURE_NOT_A_NUMBER;
}
