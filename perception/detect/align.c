/*
 * Correlative scan matching, after Olson, "Real-time correlative scan matching", 2009. The
 * reference is a blurred picture of its columns. Every shift and turn on a lattice is scored, so
 * there is no local minimum to fall into, and the runner-up says whether the answer is sure.
 */
#include "perception/detect/align.h"

#include <stdlib.h>
#include <string.h>

#define SHIFTS 32 /* Squares along each axis. */
#define TURNS 13
#define TURN_STEP_RAD 0.0105f
#define MAX_SAMPLES 256 /* So many bytes add up within 16 bits. */
#define BLUR_M 0.2f
#define STAMP_ROWS 5
#define STAMP_WIDTH 8
#define PHASES 4 /* Places within a square, along each axis, that have a stamp of their own. */
#define BLOCK 16 /* Squares along the side of a block. */
#define BLOCKS (COLUMN_SIDE / BLOCK)
#define PITCH                                                                                      \
    (COLUMN_SIDE + 64)  /* Not a power of two, or a square's rows would share a cache set. */
#define EDGE_M 200.5f   /* Leaves room in the grid for the search. */
#define RIVAL_SQUARES 4 /* A fit that is so far from the best is another answer. */
#define MIN_MATCHES 12.0f
#define LEAD 1.0f /* Over the runner-up, in square roots of the matches. */

struct reference {
    uint8_t picture[COLUMN_SIDE * PITCH];
    bool is_near[BLOCKS * BLOCKS]; /* The block holds a column, or touches one that does. */
    bool is_used[BLOCKS * BLOCKS];
    uint8_t stamps[PHASES][PHASES][STAMP_ROWS][STAMP_WIDTH];
    struct spot samples[MAX_SAMPLES];
    size_t sample_count;
    uint16_t scores[TURNS][SHIFTS][SHIFTS];
};

struct reference *reference_new(void)
{
    struct reference *reference = calloc(1, sizeof *reference);
    for (int phase = 0; reference && phase < PHASES * PHASES; phase++) {
        int north = phase / PHASES, east = phase % PHASES;
        for (int row = 0; row < STAMP_ROWS; row++) {
            for (int place = 0; place < STAMP_ROWS; place++) {
                double dx = place - 1.5 - (east + 0.5) / PHASES,
                       dy = row - 1.5 - (north + 0.5) / PHASES;
                double spread = (dx * dx + dy * dy) * (COLUMN_M * COLUMN_M) / (2 * BLUR_M * BLUR_M);
                reference->stamps[north][east][row][place] = (uint8_t)(255 * exp(-spread));
            }
        }
    }
    return reference;
}

void reference_free(struct reference *reference)
{
    free(reference);
}

void reference_clear(struct reference *reference)
{
    for (size_t block = 0; block < COUNT_OF(reference->is_near); block++) {
        uint8_t *corner = reference->picture + (block / BLOCKS * PITCH + block % BLOCKS) * BLOCK;
        for (size_t row = 0; reference->is_near[block] && row < BLOCK; row++)
            memset(corner + row * PITCH, 0, BLOCK);
    }
    memset(reference->is_near, 0, sizeof reference->is_near);
    memset(reference->is_used, 0, sizeof reference->is_used);
}

struct correction correction_about(struct spot pivot, float turn_rad, struct spot shift)
{
    struct spot turn = {sqrtf(1 - turn_rad * turn_rad), turn_rad};
    struct spot to = {pivot.x + shift.x, pivot.y + shift.y};
    return (struct correction){turn, spot_step(to, turn, -pivot.x, -pivot.y)};
}

static inline bool is_inside(struct spot at)
{
    return fabsf(at.x) < EDGE_M && fabsf(at.y) < EDGE_M;
}

/* Kerbs come and go with the estimate of the ground, and leaves have no one place. */
static inline bool is_landmark(const struct voxel_column *column)
{
    return column->layers & LAYERS_LOW & ~3u;
}

static inline struct spot in_squares(struct spot at)
{
    return (struct spot){at.x * (1 / COLUMN_M) + COLUMN_SIDE / 2.0f,
                         at.y * (1 / COLUMN_M) + COLUMN_SIDE / 2.0f};
}

static inline int block_of(struct spot at)
{
    return column_line(at.y) / BLOCK * BLOCKS + column_line(at.x) / BLOCK;
}

static inline void stamp_row(uint8_t *restrict to, const uint8_t *restrict from)
{
    for (int i = 0; i < STAMP_WIDTH; i++)
        to[i] = from[i] > to[i] ? from[i] : to[i];
}

void reference_add(struct reference *reference, const struct column_grid *columns,
                   const struct correction *correction)
{
    for (uint32_t i = 0; i < columns->count; i++) {
        struct spot at = corrected(correction, columns->all[i].at), square = in_squares(at);
        if (!is_landmark(&columns->all[i]) || !is_inside(at))
            continue;
        unsigned east = (unsigned)(square.x * PHASES), north = (unsigned)(square.y * PHASES);
        for (size_t row = 0; row < STAMP_ROWS; row++)
            stamp_row(&reference->picture[(north / PHASES + row - 2) * PITCH + east / PHASES - 2],
                      reference->stamps[north % PHASES][east % PHASES][row]);
        int block = block_of(at);
        for (int k = 0; !reference->is_used[block] && k < 9; k++)
            reference->is_near[block + (k / 3 - 1) * BLOCKS + k % 3 - 1] = true;
        reference->is_used[block] = true;
    }
}

static inline bool is_shared(const struct reference *reference, const struct voxel_column *column)
{
    return is_landmark(column) && reference->is_near[block_of(column->at)];
}

static void choose_samples(struct reference *reference, const struct column_grid *columns)
{
    size_t shared = 0, credit = 0;
    for (uint32_t i = 0; i < columns->count; i++)
        shared += is_shared(reference, &columns->all[i]);
    reference->sample_count = 0;
    for (uint32_t i = 0; i < columns->count; i++) {
        if (is_shared(reference, &columns->all[i]) && (credit += MAX_SAMPLES) >= shared) {
            credit %= shared;
            reference->samples[reference->sample_count++] = columns->all[i].at;
        }
    }
}

static inline void add_row(uint16_t *restrict sums, const uint8_t *restrict row)
{
    for (int i = 0; i < SHIFTS; i++)
        sums[i] = (uint16_t)(sums[i] + row[i]);
}

static float turn_of(int turn)
{
    return ((float)turn - (TURNS - 1) / 2.0f) * TURN_STEP_RAD;
}

VECTORISED static void score_lattice(struct reference *reference, struct spot pivot)
{
    memset(reference->scores, 0, sizeof reference->scores);
    struct correction turns[TURNS];
    for (int turn = 0; turn < TURNS; turn++)
        turns[turn] = correction_about(pivot, turn_of(turn), (struct spot){0});
    for (size_t i = 0; i < reference->sample_count; i++) {
        for (int turn = 0; turn < TURNS; turn++) {
            struct spot at = corrected(&turns[turn], reference->samples[i]);
            if (!is_inside(at))
                continue;
            const uint8_t *row = &reference->picture[(column_line(at.y) - SHIFTS / 2) * PITCH +
                                                     column_line(at.x) - SHIFTS / 2];
            for (int north = 0; north < SHIFTS; north++, row += PITCH)
                add_row(reference->scores[turn][north], row);
        }
    }
}

static float score_exactly(const struct reference *reference, const struct correction *correction)
{
    float sum = 0;
    for (size_t i = 0; i < reference->sample_count; i++) {
        struct spot at = corrected(correction, reference->samples[i]), square = in_squares(at);
        if (!is_inside(at))
            continue;
        int place = (int)(square.x - 0.5f), row = (int)(square.y - 0.5f);
        float east = square.x - 0.5f - (float)place, north = square.y - 0.5f - (float)row;
        const uint8_t *p = &reference->picture[row * PITCH + place];
        float below = (float)p[0] + east * (float)(p[1] - p[0]);
        float above = (float)p[PITCH] + east * (float)(p[PITCH + 1] - p[PITCH]);
        sum += below + north * (above - below);
    }
    return sum;
}

/* A pattern search from the lattice's best. `guess` is east, north and the turn. */
static struct correction refine(const struct reference *reference, struct spot pivot,
                                float guess[3])
{
    struct correction best = correction_about(pivot, guess[2], (struct spot){guess[0], guess[1]});
    float best_score = score_exactly(reference, &best);
    static const float STEPS[] = {0.4f, 0.4f, 0.2f, 0.2f, 0.1f};
    for (size_t round = 0; round < COUNT_OF(STEPS); round++) {
        for (int move = 0; move < 6; move++) {
            float tried[3] = {guess[0], guess[1], guess[2]};
            tried[move / 2] +=
                (move % 2 ? -1.0f : 1) * STEPS[round] * (move < 4 ? COLUMN_M : TURN_STEP_RAD);
            struct correction next =
                correction_about(pivot, tried[2], (struct spot){tried[0], tried[1]});
            float score = score_exactly(reference, &next);
            if (score > best_score) {
                best = next, best_score = score;
                memcpy(guess, tried, sizeof tried);
                move |= 1;
            }
        }
    }
    return best;
}

bool reference_fit(struct reference *reference, const struct column_grid *columns,
                   struct correction *correction)
{
    choose_samples(reference, columns);
    if ((float)reference->sample_count < MIN_MATCHES)
        return false;
    /* About the samples' middle, a turn and a shift can't stand in for each other. */
    struct spot pivot = {0};
    for (size_t i = 0; i < reference->sample_count; i++)
        pivot = spot_step(pivot, reference->samples[i], 1 / (float)reference->sample_count, 0);
    score_lattice(reference, pivot);
    uint16_t tops[SHIFTS * SHIFTS] = {0};
    for (int turn = 0; turn < TURNS; turn++) {
        const uint16_t *scores = (const uint16_t *)&reference->scores[turn];
        for (int i = 0; i < SHIFTS * SHIFTS; i++)
            tops[i] = scores[i] > tops[i] ? scores[i] : tops[i];
    }
    int best = 0, rival = 0, turn = 0;
    for (int i = 0; i < SHIFTS * SHIFTS; i++)
        best = tops[i] > tops[best] ? i : best;
    int north = best / SHIFTS, east = best % SHIFTS;
    for (int i = 0; i < SHIFTS * SHIFTS; i++) {
        int dx = i % SHIFTS - east, dy = i / SHIFTS - north;
        if (dx * dx + dy * dy >= RIVAL_SQUARES * RIVAL_SQUARES && tops[i] > rival)
            rival = tops[i];
    }
    while (reference->scores[turn][north][east] != tops[best])
        turn++;
    float matches = (float)tops[best] / 255, lead = (float)(tops[best] - rival) / 255;
    bool at_edge = turn % (TURNS - 1) == 0 || north % (SHIFTS - 1) == 0 || east % (SHIFTS - 1) == 0;
    if (at_edge || matches < MIN_MATCHES || lead < LEAD * sqrtf(matches))
        return false;
    *correction = refine(reference, pivot,
                         (float[]){((float)east - SHIFTS / 2.0f) * COLUMN_M,
                                   ((float)north - SHIFTS / 2.0f) * COLUMN_M, turn_of(turn)});
    return true;
}
