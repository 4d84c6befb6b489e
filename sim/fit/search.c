#include "sim/fit/search.h"

#include "lib/base/util.h"

#include <math.h>

#define FINE_STEP 0.05
#define COARSE_STEPS 5
#define MAX_CELLS (FIT_SIDE * (FIT_SIDE + 1) / 2)

/* In fine steps. */
struct span {
    int low;
    int high;
};

enum {
    P,
    RATE,
    SHIFT,
    AXES
};
static const struct span RANGES[AXES] = {{20, 120}, {2, 122}, {0, 160}};

struct search {
    const struct fit_cell *cells[MAX_CELLS];
    double weights[MAX_CELLS]; /* They sum to 1. */
    size_t count;
    float norms[MAX_CELLS][FIT_EXAMPLES];
    double decays[MAX_CELLS][FIT_EXAMPLES]; /* exp(-rate x norm) */
    int best[AXES];
    double best_loss;
};

static size_t examples_in(const struct fit_cell *cell)
{
    return cell->rows < FIT_EXAMPLES ? (size_t)cell->rows : FIT_EXAMPLES;
}

static void set_p(struct search *search, double p)
{
    for (size_t c = 0; c < search->count; c++) {
        for (size_t e = 0; e < examples_in(search->cells[c]); e++) {
            const float *views = search->cells[c]->examples[e];
            double sum = 0;
            for (size_t i = 0; i < FIT_MAX_COVS && views[i] > 0; i++)
                sum += pow(views[i], p);
            search->norms[c][e] = (float)pow(sum, 1 / p);
        }
    }
}

static void set_rate(struct search *search, double rate)
{
    for (size_t c = 0; c < search->count; c++)
        for (size_t e = 0; e < examples_in(search->cells[c]); e++)
            search->decays[c][e] = exp(-rate * search->norms[c][e]);
}

/* Gives up once it is past the best. */
static double loss_at(const struct search *search, double rate, double shift)
{
    double factor = exp(rate * shift);
    double loss = 0;
    for (size_t c = 0; c < search->count && loss < search->best_loss; c++) {
        const struct fit_cell *cell = search->cells[c];
        size_t examples = examples_in(cell);
        double chance = 0;
        for (size_t e = 0; e < examples; e++)
            chance += lesser(search->decays[c][e] * factor, 1);
        /* Half a miss more on both sides gives a cell without any a logarithm. */
        double expected = chance / (double)examples * (double)cell->rows;
        loss += search->weights[c] * fabs(log((expected + 0.5) / ((double)cell->misses + 0.5)));
    }
    return loss;
}

/* Returns whether it found a better place. */
static bool sweep(struct search *search, const struct span spans[AXES], int stride)
{
    double loss_before = search->best_loss;
    for (int p = spans[P].low; p <= spans[P].high; p += stride) {
        set_p(search, p * FINE_STEP);
        for (int rate = spans[RATE].low; rate <= spans[RATE].high; rate += stride) {
            set_rate(search, rate * FINE_STEP);
            for (int shift = spans[SHIFT].low; shift <= spans[SHIFT].high; shift += stride) {
                double loss = loss_at(search, rate * FINE_STEP, shift * FINE_STEP);
                if (loss < search->best_loss) {
                    search->best_loss = loss;
                    search->best[P] = p;
                    search->best[RATE] = rate;
                    search->best[SHIFT] = shift;
                }
            }
        }
    }
    return search->best_loss < loss_before;
}

static bool refine(struct search *search)
{
    struct span around[AXES];
    for (size_t axis = 0; axis < AXES; axis++) {
        int low = search->best[axis] - COARSE_STEPS;
        int high = search->best[axis] + COARSE_STEPS;
        around[axis] = (struct span){low > RANGES[axis].low ? low : RANGES[axis].low,
                                     high < RANGES[axis].high ? high : RANGES[axis].high};
    }
    return sweep(search, around, 1);
}

/* By the precision of each cell's logarithm, or the many cells with a miss or two would rule. */
static void weigh_cells(struct search *search)
{
    double sum = 0;
    for (size_t c = 0; c < search->count; c++)
        sum += search->weights[c] = sqrt((double)search->cells[c]->misses + 1);
    for (size_t c = 0; c < search->count; c++)
        search->weights[c] /= sum;
}

bool search_fit(const struct fit_grid *grid, struct fitted *fitted)
{
    struct search search = {.best_loss = INFINITY};
    for (size_t i = 0; i < COUNT_OF(grid->cells); i++)
        if (grid->cells[i].rows >= SEARCH_MIN_CELL_ROWS)
            search.cells[search.count++] = &grid->cells[i];
    if (search.count < SEARCH_MIN_CELLS)
        return false;

    weigh_cells(&search);
    sweep(&search, RANGES, COARSE_STEPS);
    while (refine(&search))
        continue;

    const int *best = search.best;
    *fitted = (struct fitted){
        .p = best[P] * FINE_STEP,
        .rate = best[RATE] * FINE_STEP,
        .shift = best[SHIFT] * FINE_STEP,
        .loss = search.best_loss,
        .cells = search.count,
        .at_edge = best[P] == RANGES[P].high || best[RATE] == RANGES[RATE].low ||
                   best[RATE] == RANGES[RATE].high || best[SHIFT] == RANGES[SHIFT].high,
    };
    return true;
}
