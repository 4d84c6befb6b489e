#include "config/text/number.h"

#include <ctype.h>
#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LENGTH 127
#define TYPESET_MINUS "\u2212"

bool number_parse_span(const char *text, size_t length, char point, double *value)
{
    const char *end = text + length;
    while (text < end && isblank((unsigned char)*text))
        text++;
    while (text < end && isblank((unsigned char)end[-1]))
        end--;
    /* strtod_l() would also take hex, "inf" and "nan". */
    char plain[MAX_LENGTH + 1];
    size_t used = 0;
    for (; text < end && used < MAX_LENGTH; text++) {
        if (*text == point) {
            plain[used++] = '.';
        } else if (isdigit((unsigned char)*text) || strchr("+-eE", *text)) {
            plain[used++] = *text;
        } else if (end - text >= 3 && memcmp(text, TYPESET_MINUS, 3) == 0) {
            plain[used++] = '-';
            text += 2;
        } else {
            return false;
        }
    }
    plain[used] = '\0';
    char *stop = NULL;
    locale_t locale = newlocale(LC_ALL_MASK, "C", NULL);
    double number = strtod_l(plain, &stop, locale);
    freelocale(locale);
    if (used == 0 || text < end || stop != plain + used || !isfinite(number))
        return false;
    *value = number;
    return true;
}

bool number_parse(const char *text, double *value)
{
    return number_parse_span(text, strlen(text), '.', value);
}

char *number_format(double value, char text[NUMBER_TEXT_SIZE])
{
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, NUMBER_TEXT_SIZE, "%.*g", digits, value == 0 ? 0 : value);
        char *comma = strchr(text, ',');
        if (comma)
            *comma = '.';
        double read_back = 0;
        if (number_parse(text, &read_back) && read_back == value)
            break;
    }
    /* YAML 1.1 takes 1e-05 for a word, and 1.0e-05 for a number. */
    char *exponent = strchr(text, 'e');
    if (exponent && !strchr(text, '.')) {
        memmove(exponent + 2, exponent, strlen(exponent) + 1);
        exponent[0] = '.';
        exponent[1] = '0';
    }
    return text;
}
