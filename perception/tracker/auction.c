#include "perception/tracker/auction.h"

int auction_offer(struct auction_row *row, uint32_t column, double gain)
{
    int at = row->count;
    if (at < AUCTION_OPTIONS) {
        row->count++;
    } else {
        at = 0;
        for (int i = 1; i < AUCTION_OPTIONS; i++)
            if (row->gains[i] < row->gains[at])
                at = i;
        if (gain <= row->gains[at])
            return AUCTION_NONE;
    }
    row->columns[at] = column;
    row->gains[at] = gain;
    return at;
}

/* Returns the row that was outbid. A price rises by a step or more, and only while below a gain. */
static int bid(struct auction_row *rows, int bidder, struct auction_column *columns)
{
    struct auction_row *row = &rows[bidder];
    double best = 0;
    double second = 0;
    row->won = AUCTION_NONE;
    for (int i = 0; i < row->count; i++) {
        double value = row->gains[i] - columns[row->columns[i]].price;
        if (value > best) {
            second = best;
            best = value;
            row->won = i;
        } else if (value > second) {
            second = value;
        }
    }
    if (row->won == AUCTION_NONE)
        return AUCTION_NONE;
    struct auction_column *column = &columns[row->columns[row->won]];
    int outbid = column->row;
    column->price += best - second + AUCTION_STEP;
    column->row = bidder;
    return outbid;
}

void auction_run(struct auction_row *rows, size_t count, struct auction_column *columns)
{
    for (size_t i = 0; i < count; i++)
        for (int j = 0; j < rows[i].count; j++)
            columns[rows[i].columns[j]] = (struct auction_column){0, AUCTION_NONE};
    for (size_t i = 0; i < count; i++)
        for (int bidder = (int)i; bidder != AUCTION_NONE;)
            bidder = bid(rows, bidder, columns);
}
