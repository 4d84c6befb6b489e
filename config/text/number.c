#include "config/text/number.h"

#include "lib/base/util.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_DIGITS 100
#define EXACT_DIGITS 15       /* So many fit a double without rounding. */
#define HUGE_EXPONENT 100000L /* Past any double's. */
#define TYPESET_MINUS "\xe2\x88\x92"

struct span {
    const char *at;
    const char *end;
};

/* The number is `digits` times ten to the `exponent`. */
struct decimal {
    char digits[MAX_DIGITS + 16];
    size_t digit_count;
    uint64_t whole; /* The digits' value, while they are few. */
    long exponent;
};

static bool take(struct span *span, char wanted)
{
    bool found = span->at < span->end && *span->at == wanted;
    span->at += found;
    return found;
}

static bool at_digit(const struct span *span)
{
    return span->at < span->end && *span->at >= '0' && *span->at <= '9';
}

static void skip_blanks(struct span *span)
{
    while (take(span, ' ') || take(span, '\t'))
        continue;
}

/* Returns whether the sign is a minus. */
static bool take_sign(struct span *span)
{
    size_t length = sizeof TYPESET_MINUS - 1;
    if ((size_t)(span->end - span->at) >= length && memcmp(span->at, TYPESET_MINUS, length) == 0) {
        span->at += length;
        return true;
    }
    return !take(span, '+') && take(span, '-');
}

static long take_digits(struct span *span, struct decimal *decimal)
{
    long count = 0;
    for (; at_digit(span) && decimal->digit_count < MAX_DIGITS; span->at++, count++) {
        decimal->digits[decimal->digit_count++] = *span->at;
        decimal->whole = decimal->whole * 10 + (uint64_t)(*span->at - '0');
    }
    return count;
}

static bool take_exponent(struct span *span, struct decimal *decimal)
{
    if (!take(span, 'e') && !take(span, 'E'))
        return true;
    bool negative = take_sign(span);
    if (!at_digit(span))
        return false;
    long exponent = 0;
    for (; at_digit(span); span->at++)
        if (exponent < HUGE_EXPONENT)
            exponent = exponent * 10 + (*span->at - '0');
    decimal->exponent += negative ? -exponent : exponent;
    return true;
}

static double value_of(struct decimal *decimal)
{
    static const double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    /* One division of two exact values rounds correctly, and is several times faster. */
    if (decimal->digit_count <= EXACT_DIGITS && decimal->exponent <= 0 &&
        -decimal->exponent < (long)COUNT_OF(powers))
        return (double)decimal->whole / powers[-decimal->exponent];
    /* Without a decimal mark, strtod() reads the same in every locale. */
    snprintf(decimal->digits + decimal->digit_count, sizeof decimal->digits - decimal->digit_count,
             "e%ld", decimal->exponent);
    return strtod(decimal->digits, NULL);
}

bool number_parse_span(const char *text, size_t length, char point, double *value)
{
    struct span span = {text, text + length};
    struct decimal decimal;
    decimal.digit_count = 0;
    decimal.whole = 0;
    skip_blanks(&span);
    bool negative = take_sign(&span);
    take_digits(&span, &decimal);
    decimal.exponent = take(&span, point) ? -take_digits(&span, &decimal) : 0;
    if (decimal.digit_count == 0 || !take_exponent(&span, &decimal))
        return false;
    skip_blanks(&span);
    if (span.at != span.end)
        return false;
    double magnitude = value_of(&decimal);
    if (!isfinite(magnitude))
        return false;
    *value = negative ? -magnitude : magnitude;
    return true;
}

bool number_parse(const char *text, double *value)
{
    return number_parse_span(text, strlen(text), '.', value);
}

char *number_format(double value, char text[NUMBER_TEXT_SIZE])
{
    for (int digits = EXACT_DIGITS; digits <= EXACT_DIGITS + 2; digits++) {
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
