/* Bertsekas's auction: gives each row at most one column, for the largest sum of gains. */
#ifndef PERCEPTION_TRACKER_AUCTION_H
#define PERCEPTION_TRACKER_AUCTION_H

#include <stddef.h>
#include <stdint.h>

#define AUCTION_OPTIONS 6
#define AUCTION_STEP 0.05 /* The sum falls short of the best by at most this for each row. */
#define AUCTION_NONE (-1)

struct auction_row {
    int count;
    uint32_t columns[AUCTION_OPTIONS];
    double gains[AUCTION_OPTIONS]; /* Over taking no column. */
    int won;                       /* An index into both, or AUCTION_NONE. */
};

struct auction_column {
    double price;
    int row;
};

/* Keeps the row's best options. Returns the index of this one, or AUCTION_NONE. */
int auction_offer(struct auction_row *row, uint32_t column, double gain);

/* `columns` is scratch space for every column that a row names. */
void auction_run(struct auction_row *rows, size_t count, struct auction_column *columns);

#endif
