#include "config/text/nearest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

#define MAX_LETTERS 64 /* Only so many of each word count. */

static unsigned least(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/*
 * An edit distance. A letter that is wrong, extra or swapped costs 2, but one that was left out
 * only 1: people shorten words, and "radius" is then nearer to "radius_m" than to "radio".
 */
static unsigned distance_to(const char *typed, const char *word)
{
    unsigned rows = (unsigned)strnlen(typed, MAX_LETTERS);
    unsigned columns = (unsigned)strnlen(word, MAX_LETTERS);
    unsigned cost[MAX_LETTERS + 1][MAX_LETTERS + 1];
    for (unsigned j = 0; j <= columns; j++)
        cost[0][j] = j;
    for (unsigned i = 1; i <= rows; i++) {
        cost[i][0] = 2 * i;
        for (unsigned j = 1; j <= columns; j++) {
            unsigned best = cost[i - 1][j - 1] + (same(typed[i - 1], word[j - 1]) ? 0 : 2);
            best = least(best, least(cost[i - 1][j] + 2, cost[i][j - 1] + 1));
            if (i > 1 && j > 1 && same(typed[i - 1], word[j - 2]) &&
                same(typed[i - 2], word[j - 1]))
                best = least(best, cost[i - 2][j - 2] + 2);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

void nearest_offer(struct nearest *nearest, const char *word)
{
    unsigned distance = distance_to(nearest->typed, word);
    if (!nearest->best || distance < nearest->distance) {
        nearest->best = word;
        nearest->distance = distance;
    }
}
