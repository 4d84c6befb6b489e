/* Decimal numbers, read strictly and the same in every locale. */
#ifndef CONFIG_TEXT_NUMBER_H
#define CONFIG_TEXT_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

/*
 * The whole of the `length` bytes, but for blanks around it, must be one finite number such as -1,
 * +.5 or 2.5e-3, with `point` as its decimal mark. Hex, "inf" and "nan" are not numbers.
 */
bool number_parse_span(const char *text, size_t length, char point, double *value);

/* The same for a string with a decimal point. */
bool number_parse(const char *text, double *value);

#define NUMBER_TEXT_SIZE 32

/* The shortest text that reads back as the same finite value. Returns `text`. */
char *number_format(double value, char text[NUMBER_TEXT_SIZE]);

#endif
