#include "lib/model/link.h"

#include "lib/base/util.h"

/* The hypotheses and their priors. */
static const double CHANCE_LOSS[CHANCE_LOSSES] = {0.02, 0.1, 0.25, 0.45, 0.7, 0.9};
static const double CHANCE_LOSS_PRIOR[CHANCE_LOSSES] = {0.8, 0.1, 0.04, 0.03, 0.02, 0.01};
static const double FADING_PRIOR[FADINGS] = {0.8, 0.09, 0.11};
static const double SHORTFALL_DB[SHORTFALL_TOTAL] = {0, 4, 12};
/* By whether the link has ever delivered. */
static const double SHORTFALL_PRIOR[2][SHORTFALLS] = {{0.88, 0.02, 0.02, 0.08},
                                                      {0.96, 0.01, 0.01, 0.02}};

/* The time constants with which beliefs return to their priors, in frames. */
#define AIR_MEMORY 3000.0
static const double LINK_MEMORY[2] = {300, 100};
#define UNUSED_MEMORY 300.0

#define SUSPICIOUS_LOSS 0.08 /* A little above the prior's mean. */
#define WORTH_TRYING 0.1     /* The least liveness. */
#define TRIAL_HOPE 0.5
#define UNUSED_RATE 0.2F

#define UNMEASURED_SPREAD_DB 5.0 /* Of a link in the town, around the path-loss model. */
#define LOGISTIC_SPREAD 1.386    /* A logistic distribution's mean deviation, over its scale. */
#define LEAST_SCALE_DB 0.02
#define TOLERANCE_DB 0.15 /* So that an upload without any headroom passes a steady link. */

/* The margins to choose from, in spreads. */
static const double MARGINS[] = {0, 0.8, 1.5, 2.1, 2.8, 3.6, 4.5};
#define AVERSION_AN_UPLOAD 0.4
#define MOST_AVERSION 4

#define THROUGHPUT_HOLDS_S 1.0   /* Then it fades into its prior... */
#define THROUGHPUT_MEMORY_S 10.0 /* ...with this time constant. */
#define TIMED_PACKETS 3  /* With fewer, a rate would hang on the unknown size of the first. */
#define TIMED_SHARE 0.25 /* Of the time for uploads. Within less, delay outweighs rate. */

/* A stored headroom counts quarters of a decibel from this. 0 is none. */
#define NO_HEADROOM 128

static void relax(float *belief, double total, double prior, double share)
{
    *belief = (float)(total > 0 ? (1 - share) * *belief / total + share * prior : prior);
}

static double share_of(uint64_t frames, double memory)
{
    return lesser((double)frames / memory, 1);
}

static double sum_of(const float *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum;
}

static double fading_belief(const struct air *air, enum fading fading)
{
    return sum_of(air->belief[fading], CHANCE_LOSSES);
}

void air_relax(struct air *air, uint64_t frames)
{
    double total = 0;
    for (enum fading fading = 0; fading < FADINGS; fading++)
        total += fading_belief(air, fading);
    for (enum fading fading = 0; fading < FADINGS; fading++)
        for (size_t i = 0; i < CHANCE_LOSSES; i++)
            relax(&air->belief[fading][i], total, FADING_PRIOR[fading] * CHANCE_LOSS_PRIOR[i],
                  share_of(frames, AIR_MEMORY));
}

void link_relax(struct link_model *link, uint64_t frames, bool adapts)
{
    /* A shortfall that no margin will answer can't be told from a total one. */
    const double *prior = SHORTFALL_PRIOR[link->ever_delivered];
    double total = sum_of(link->belief, SHORTFALLS);
    for (enum shortfall i = 0; i < SHORTFALLS; i++)
        relax(&link->belief[i], total, prior[i],
              share_of(frames, LINK_MEMORY[link->ever_delivered]));
    if (!adapts) {
        link->belief[SHORTFALL_TOTAL] +=
            link->belief[SHORTFALL_SOME] + link->belief[SHORTFALL_MUCH];
        link->belief[SHORTFALL_SOME] = link->belief[SHORTFALL_MUCH] = 0;
    }
    link->unused *= (float)(1 - share_of(frames, UNUSED_MEMORY));
}

double air_chance_loss(const struct air *air)
{
    double loss = 0;
    for (enum fading fading = 0; fading < FADINGS; fading++)
        for (size_t i = 0; i < CHANCE_LOSSES; i++)
            loss += air->belief[fading][i] * CHANCE_LOSS[i];
    return loss;
}

/* Thompson sampling, but only towards less margin: a wide one brings no evidence against itself. */
enum fading air_fading(const struct air *air, uint32_t serial)
{
    enum fading likeliest = FADING_NONE;
    for (enum fading fading = 1; fading < FADINGS; fading++)
        if (fading_belief(air, fading) > fading_belief(air, likeliest))
            likeliest = fading;
    double draw = (serial * 0x9e3779b9U) / 0x1p32;
    return likeliest == FADING_RANDOM && draw < fading_belief(air, FADING_NONE) ? FADING_NONE
                                                                                : likeliest;
}

/* Only uploads with different headrooms tell fades from losses by chance. */
bool air_wants_margin(const struct air *air, enum fading fading)
{
    return fading == FADING_RANDOM || air_chance_loss(air) > SUSPICIOUS_LOSS;
}

struct link_state link_gain_state(const struct link_model *link, double prior_db, int64_t now_us,
                                  uint32_t period_us)
{
    const struct gauge *gain = &link->gain;
    if (!gain->measured)
        return (struct link_state){prior_db, NAN, UNMEASURED_SPREAD_DB};
    bool fresh = now_us - gain->measured_us < period_us;
    return (struct link_state){gain->mean_db, fresh ? gain->latest_db : NAN, gain->spread_db};
}

struct link_state link_throughput_state(const struct link_model *link, double prior_db,
                                        int64_t now_us)
{
    const struct gauge *throughput = &link->throughput;
    if (!throughput->measured)
        return (struct link_state){prior_db, NAN, UNMEASURED_SPREAD_DB};
    double stale_s =
        greater((double)(now_us - throughput->measured_us) / 1e6 - THROUGHPUT_HOLDS_S, 0);
    double known_db = throughput->latest_db;
    double rise_db = greater(prior_db - known_db, 0) * (1 - exp(-stale_s / THROUGHPUT_MEMORY_S));
    return (struct link_state){known_db + rise_db, NAN, throughput->spread_db};
}

/* What a hypothesis of fading expects of a link: its level, and the scale of F. */
static struct link_state seen_as(struct link_state state, enum fading fading)
{
    if (fading == FADING_MEASURED && !isnan(state.fresh_db))
        return (struct link_state){.expected_db = state.fresh_db};
    return (struct link_state){.expected_db = state.expected_db,
                               .spread_db = fading == FADING_NONE ? 0 : state.spread_db};
}

/* F: the chance that the channel bears an upload, for each shortfall. Returns it over them all. */
static double bears(const struct link_model *link, double headroom_db, double spread_db,
                    double by_shortfall[SHORTFALLS])
{
    double scale_db = greater(spread_db / LOGISTIC_SPREAD, LEAST_SCALE_DB);
    double chance = by_shortfall[SHORTFALL_TOTAL] = 0;
    for (enum shortfall i = 0; i < SHORTFALL_TOTAL; i++) {
        double z = (headroom_db + TOLERANCE_DB - SHORTFALL_DB[i]) / scale_db;
        by_shortfall[i] = fabs(z) > 20 ? z > 0 : 1 / (1 + exp(-z));
        chance += link->belief[i] * by_shortfall[i];
    }
    return chance;
}

/* How many of the last uploads that the budget buys a usual one is worth: the more fit, the more.
 */
static double loss_aversion(const struct radio *radio, double quality_db, uint32_t payload_bytes)
{
    uint32_t cost = radio_cost(radio, (struct radio_link){.quality_db = quality_db}, payload_bytes);
    return clamp(AVERSION_AN_UPLOAD * radio->budget / cost, 1, MOST_AVERSION);
}

struct link_choice link_choose(const struct link_model *link, struct link_state state,
                               enum fading fading, const struct radio *radio,
                               uint32_t payload_bytes)
{
    state = seen_as(state, fading);
    enum shortfall likeliest = SHORTFALL_NONE;
    for (enum shortfall i = 1; i < SHORTFALL_TOTAL; i++)
        likeliest = link->belief[i] > link->belief[likeliest] ? i : likeliest;

    /* Without any margin, unless one pays. So no belief ever prices a link out. */
    double unused[SHORTFALLS];
    struct link_choice best = {state.expected_db, bears(link, 0, state.spread_db, unused)};
    if (likeliest == SHORTFALL_NONE && state.spread_db == 0)
        return best;
    double aversion = loss_aversion(radio, state.expected_db, payload_bytes);
    double best_worth =
        pow(best.chance, aversion) * radio_yield(radio, best.quality_db, payload_bytes);
    for (size_t i = likeliest == SHORTFALL_NONE; i < (state.spread_db > 0 ? COUNT_OF(MARGINS) : 1);
         i++) {
        double margin_db = SHORTFALL_DB[likeliest] + MARGINS[i] * state.spread_db;
        struct link_choice choice = {state.expected_db - margin_db,
                                     bears(link, margin_db, state.spread_db, unused)};
        double worth =
            pow(choice.chance, aversion) * radio_yield(radio, choice.quality_db, payload_bytes);
        if (worth > best_worth) {
            best = choice;
            best_worth = worth;
        }
    }
    return best;
}

double link_liveness(const struct link_model *link)
{
    return 1 - link->belief[SHORTFALL_TOTAL];
}

/* A trial that succeeds wins back a vehicle that has been of use, and not just one upload. */
double link_hope(const struct link_model *link, double chance)
{
    if (link->ever_delivered)
        chance *= greater(TRIAL_HOPE / greater(link_liveness(link), WORTH_TRYING), 1);
    return chance * (1 - link->unused);
}

uint32_t link_wait_frames(const struct link_model *link)
{
    double lacking = WORTH_TRYING - link_liveness(link);
    double prior = 1 - SHORTFALL_PRIOR[link->ever_delivered][SHORTFALL_TOTAL];
    return lacking > 0 ? (uint32_t)ceil(LINK_MEMORY[link->ever_delivered] *
                                        log1p(lacking / (prior - WORTH_TRYING)))
                       : 0;
}

static uint8_t packed(double headroom_db)
{
    if (isnan(headroom_db))
        return 0;
    return (uint8_t)clamp(NO_HEADROOM + floor(4 * headroom_db + 0.5), 1, UINT8_MAX);
}

static double unpacked_db(uint8_t headroom)
{
    return headroom ? (headroom - NO_HEADROOM) / 4.0 : NAN;
}

void link_granted(struct link_model *link, uint32_t serial, struct link_state state,
                  const struct radio_upload *upload)
{
    size_t at = serial % CMASS_REPORT_FRAMES;
    link->headrooms[at] = packed(state.expected_db - upload->least_db);
    link->fresh_headrooms[at] = packed(state.fresh_db - upload->least_db);
    link->granted_bytes[at] = upload->grant.payload_bytes;
}

/* Bayes' rule, for the site and the link, each by the other's belief before it. */
static void weigh(struct link_model *link, struct air *air, struct link_state headroom, bool came,
                  bool adapts)
{
    double link_likelihoods[SHORTFALLS] = {0};
    struct air after = *air;
    for (enum fading fading = 0; fading < FADINGS; fading++) {
        struct link_state seen = seen_as(headroom, fading);
        double by_shortfall[SHORTFALLS];
        double borne =
            bears(link, adapts ? seen.expected_db : INFINITY, seen.spread_db, by_shortfall);
        for (size_t i = 0; i < CHANCE_LOSSES; i++) {
            double kept = 1 - CHANCE_LOSS[i];
            double likelihood = greater(came ? kept * borne : 1 - kept * borne, 1e-3);
            after.belief[fading][i] = (float)greater(air->belief[fading][i] * likelihood, 1e-20);
            for (enum shortfall k = 0; k < SHORTFALLS; k++)
                link_likelihoods[k] += air->belief[fading][i] *
                                       (came ? kept * by_shortfall[k] : 1 - kept * by_shortfall[k]);
        }
    }
    /* Mute vehicles are common, and must not pass for a bad channel. */
    if (link->ever_delivered)
        *air = after;
    air_relax(air, 0);
    for (enum shortfall k = 0; k < SHORTFALLS; k++)
        link->belief[k] *= (float)greater(link_likelihoods[k], 1e-6);
}

void link_learn(struct link_model *link, struct air *air, uint32_t serial, enum fate fate,
                const struct cmass_params *params)
{
    size_t at = serial % CMASS_REPORT_FRAMES;
    struct link_state headroom = {link->headrooms[at] ? unpacked_db(link->headrooms[at]) : 0,
                                  unpacked_db(link->fresh_headrooms[at]),
                                  link->gain.measured ? link->gain.spread_db
                                                      : UNMEASURED_SPREAD_DB};
    bool came = fate <= FATE_UNUSED;
    /* A slow link still brings a part, and the receipt measures it: only silence is left to weigh.
     */
    if (radio_learns_throughput(params))
        weigh(link, air, headroom, fate != FATE_LOST, false);
    else
        weigh(link, air, headroom, came, params->link_adaptation);
    if (fate != FATE_LOST)
        link->belief[SHORTFALL_TOTAL] = 0;
    link->ever_delivered |= came;
    link->losses = came ? 0 : link->losses + (link->losses < UINT32_MAX);
    if (came)
        link->unused += UNUSED_RATE * ((fate == FATE_UNUSED ? 1.0F : 0.0F) - link->unused);
    link_relax(link, 0, params->link_adaptation);
}

void link_time_upload(struct link_model *link, struct air *air, const struct cmass_receipt *receipt,
                      bool whole, uint32_t deadline_us, int64_t frame_us)
{
    struct gauge *gauge = &link->throughput;
    if (receipt->bytes == 0 || (gauge->measured && frame_us < gauge->measured_us))
        return;
    double bytes = receipt->bytes;
    /* What would have come by the deadline: at least this, whatever the delay was. */
    double sample = whole ? bytes * deadline_us / greater(receipt->last_us, 1) : bytes;
    if (bytes >= TIMED_PACKETS * RADIO_PACKET_BYTES && receipt->last_us > receipt->first_us) {
        double rate = (bytes - RADIO_PACKET_BYTES) / (receipt->last_us - receipt->first_us);
        sample = bytes + rate * ((double)deadline_us - receipt->last_us);
    } else if (whole && gauge->measured && receipt->last_us < TIMED_SHARE * deadline_us) {
        sample = greater(sample, exp(gauge->latest_db * (M_LN10 / 10)));
    }
    gauge_add(gauge, &air->throughput_spread_db, 10 * log10(clamp(sample, 1, UINT32_MAX)),
              frame_us);
}
