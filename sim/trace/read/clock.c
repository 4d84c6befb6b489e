#include "sim/trace/read/clock.h"

#include "config/text/number.h"
#include "lib/base/util.h"

#include <math.h>
#include <string.h>
#include <time.h>

bool clock_from_seconds(double seconds, int64_t *time_us)
{
    if (!within(seconds, -1e10, 1e10))
        return false;
    *time_us = llround(seconds * 1e6);
    return true;
}

/* Moves past a leading date, if there is one, and gives its midnight. */
static double take_date_s(const char **text)
{
    struct tm date = {0};
    const char *rest = strptime(*text, "%Y-%m-%d", &date);
    if (!rest || (*rest != 'T' && *rest != ' '))
        return 0;
    *text = rest + 1;
    return (double)timegm(&date);
}

/* How far a zone such as "+02:00" is ahead of UTC. */
static double zone_s(const char *text)
{
    struct tm zone = {0};
    return strptime(text, "%z", &zone) ? (double)zone.tm_gmtoff : 0;
}

bool clock_parse(const char *text, int64_t *time_us)
{
    static const double UNITS_S[] = {86400, 3600, 60, 1};
    double seconds = take_date_s(&text);
    double parts[COUNT_OF(UNITS_S)];
    size_t count = 0;
    for (;; text++) {
        size_t length = strspn(text, "0123456789.,");
        char point = memchr(text, ',', length) ? ',' : '.';
        if (count == COUNT_OF(parts) || !number_parse_span(text, length, point, &parts[count++]))
            return false;
        text += length;
        if (*text != ':')
            break;
    }
    if (count < 3 || (*text && !strchr("Z+-", *text)))
        return false;
    for (size_t i = 0; i < count; i++)
        seconds += parts[i] * UNITS_S[COUNT_OF(UNITS_S) - count + i];
    return clock_from_seconds(seconds - zone_s(text), time_us);
}
