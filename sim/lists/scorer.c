#include "sim/lists/scorer.h"

#include "lib/base/sort.h"
#include "sim/memory.h"
#include "sim/world/chance.h"

#include <stdlib.h>
#include <string.h>

#define NOBODY SIZE_MAX
/* A road user that no claim has held for so long starts afresh: another id is then no switch. */
#define HOLDER_MEMORY_US 60000000
#define FOLLOWER_MEMORY_US 1000000

struct follower {
    struct cache_entry entry; /* The claim's key. */
    uint32_t road_user_id;
    uint64_t paired_us;
    uint64_t heard_us;    /* Of the mention that was last paired, */
    uint64_t measured_us; /* and of the newest measurement that can be in it. */
};

struct holder {
    struct cache_entry entry; /* The station whose claims are scored, or 0, and the road user. */
    uint64_t claim_key;
};

struct news {
    struct cache_entry entry; /* The road user's id. */
    uint64_t measured_us;     /* Of the newest list that named it. */
    uint64_t waiting_us;      /* When the first came since it was last held. 0: none has. */
    uint32_t station_id;      /* Of the first list that ever named it. */
    bool named_by_others;
    bool held;
};

struct pair {
    bool continued;
    double distance_m;
    size_t claim;
    size_t body;
};

/* The claims of one receiver in one frame. */
struct round {
    struct scorer *scorer;
    const struct truth *truth;
    uint64_t now_us;
    uint32_t group;
    const struct claim *claims;
    size_t count;
};

void scorer_init(struct scorer *scorer)
{
    *scorer = (struct scorer){.followers = CACHE_OF(struct follower),
                              .holders = CACHE_OF(struct holder),
                              .news = CACHE_OF(struct news)};
}

void scorer_release(struct scorer *scorer)
{
    cache_release(&scorer->followers);
    cache_release(&scorer->holders);
    cache_release(&scorer->news);
}

void scorer_note(struct scorer *scorer, const struct object_list *list)
{
    for (const struct mention *mention = list->mentions; mention < list->mentions + list->count;
         mention++) {
        if (mention->road_user_id == 0)
            continue;
        struct news *news =
            cache_keep(&scorer->news, mention->road_user_id, list->arrival_us + HOLDER_MEMORY_US);
        if (news->measured_us == 0)
            news->station_id = list->station_id;
        news->named_by_others |= news->station_id != list->station_id || list->roadside;
        if (mention->measured_us > news->measured_us)
            news->measured_us = mention->measured_us;
        if (!news->held && news->waiting_us == 0)
            news->waiting_us = list->arrival_us;
    }
}

static int by_rank(const void *a, const void *b)
{
    const struct pair *first = a;
    const struct pair *second = b;
    if (first->continued != second->continued)
        return first->continued ? -1 : 1;
    if (first->distance_m != second->distance_m)
        return ORDER_OF(first->distance_m, second->distance_m);
    return first->claim != second->claim ? ORDER_OF(first->claim, second->claim)
                                         : ORDER_OF(first->body, second->body);
}

static bool continues(const struct round *round, const struct claim *claim, uint32_t road_user_id)
{
    const struct holder *holder =
        cache_find(&round->scorer->holders, chance_pair(round->group, road_user_id));
    const struct follower *follower = cache_find(&round->scorer->followers, claim->entry.key);
    return holder && holder->claim_key == claim->entry.key && follower &&
           follower->road_user_id == road_user_id;
}

/* All within the gate, the best first. */
static struct pair *possible_pairs(const struct round *round, size_t *count)
{
    const struct truth *truth = round->truth;
    struct pair *pairs = NEW(struct pair, 0);
    *count = 0;
    for (size_t i = 0; i < round->count; i++) {
        const struct claim *claim = &round->claims[i];
        enum cmass_kind kind = claim->mention.kind;
        struct vec place = mention_place(&claim->mention, round->now_us);
        for (size_t body = 0; body < truth->body_count; body++) {
            const struct road_user *user = truth->road_users[body];
            struct vec offset = vec_sub(place, user->centre);
            if (vec_dot(offset, offset) > SCORER_GATE_M * SCORER_GATE_M ||
                (kind != user->kind && kind != CMASS_KIND_UNKNOWN))
                continue;
            if (*count % 64 == 0)
                RESIZE(pairs, *count + 64);
            pairs[(*count)++] =
                (struct pair){continues(round, claim, user->id), vec_length(offset), i, body};
        }
    }
    qsort(pairs, *count, sizeof *pairs, by_rank);
    return pairs;
}

static void keep_example(const struct round *round, const struct pair *pair,
                         const struct news *news)
{
    const struct road_user *user = round->truth->road_users[pair->body];
    struct list_example *example = &round->scorer->example;
    if (example->name[0] || user->kind != CMASS_KIND_PEDESTRIAN || news->named_by_others)
        return;
    *example = (struct list_example){.station_id = news->station_id,
                                     .listed_us = news->waiting_us,
                                     .held_us = round->now_us,
                                     .object_id = round->claims[pair->claim].mention.id,
                                     .error_m = pair->distance_m};
    memcpy(example->name, user->name, sizeof example->name);
}

/* `pair` is NULL if no claim holds the object. */
static void score_news(const struct round *round, uint32_t id, const struct pair *pair)
{
    struct list_score *score = &round->scorer->score;
    struct news *news = cache_find(&round->scorer->news, id);
    if (!news)
        return;
    news->held = pair != NULL;
    uint64_t delay_ms = (round->now_us - news->waiting_us + 999) / 1000;
    if (news->waiting_us == 0 || (!pair && delay_ms <= SCORER_PATIENCE_MS))
        return;
    if (delay_ms > SCORER_PATIENCE_MS) {
        score->news_never_held++;
    } else {
        score->news_by_delay[delay_ms]++;
        keep_example(round, pair, news);
    }
    news->waiting_us = 0;
}

/* A fused object may bear the time of its broadcast, but is no newer than the lists behind it. */
static const struct follower *follow(const struct round *round, const struct claim *claim,
                                     uint32_t road_user_id)
{
    struct scorer *scorer = round->scorer;
    struct follower *follower = cache_keep(&scorer->followers, claim->entry.key,
                                           claim->entry.expires_us + FOLLOWER_MEMORY_US);
    if (follower->heard_us != claim->heard_us) {
        const struct news *news = cache_find(&scorer->news, road_user_id);
        uint64_t stated_us = claim->mention.measured_us;
        follower->heard_us = claim->heard_us;
        follower->measured_us =
            news && news->measured_us < stated_us ? news->measured_us : stated_us;
    }
    follower->road_user_id = road_user_id;
    follower->paired_us = round->now_us;
    return follower;
}

static void score_pair(const struct round *round, const struct pair *pair)
{
    const struct truth *truth = round->truth;
    const struct claim *claim = &round->claims[pair->claim];
    struct list_score *score = &round->scorer->score;
    uint32_t id = truth->road_users[pair->body]->id;
    uint64_t holder_key = chance_pair(round->group, id);
    const struct holder *last = cache_find(&round->scorer->holders, holder_key);
    bool switched = last && last->claim_key != claim->entry.key;
    struct holder *holder =
        cache_keep(&round->scorer->holders, holder_key, round->now_us + HOLDER_MEMORY_US);
    holder->claim_key = claim->entry.key;
    const struct follower *follower = follow(round, claim, id);

    if (pair->body >= truth->object_count)
        return;
    if (truth->objects[pair->body].weight == 0) {
        score->covs_held++;
        return;
    }
    score->held_weight += truth->objects[pair->body].weight;
    score->objects_held++;
    score->error_m += pair->distance_m;
    score->age_s += (double)(int64_t)(round->now_us - follower->measured_us) / 1e6;
    score->id_switches += switched;
}

static bool is_in_trace(const struct truth *truth, uint32_t road_user_id)
{
    for (size_t i = 0; i < truth->body_count; i++)
        if (truth->road_users[i]->id == road_user_id)
            return true;
    return false;
}

static void score_unpaired(const struct round *round, const struct claim *claim, bool near_one)
{
    struct list_score *score = &round->scorer->score;
    struct follower *follower = cache_find(&round->scorer->followers, claim->entry.key);
    if (follower)
        follower->entry.expires_us = claim->entry.expires_us + FOLLOWER_MEMORY_US;
    if (!region_holds(&round->truth->region, mention_place(&claim->mention, round->now_us)))
        return;
    if (follower && round->now_us - follower->paired_us <= SCORER_GRACE_US &&
        !is_in_trace(round->truth, follower->road_user_id))
        score->unscored++;
    else
        *(near_one ? &score->duplicates : follower ? &score->adrift : &score->phantoms) += 1;
}

static void score_round(const struct round *round)
{
    enum {
        FAR,
        NEAR,
        PAIRED
    };
    const struct truth *truth = round->truth;
    size_t pair_count;
    struct pair *pairs = possible_pairs(round, &pair_count);
    uint8_t *states = NEW(uint8_t, round->count);
    size_t *pair_of = NEW(size_t, truth->body_count);
    for (size_t body = 0; body < truth->body_count; body++)
        pair_of[body] = NOBODY;

    for (size_t i = 0; i < pair_count; i++) {
        uint8_t *state = &states[pairs[i].claim];
        if (*state == PAIRED)
            continue;
        *state = pair_of[pairs[i].body] == NOBODY ? PAIRED : NEAR;
        if (*state == PAIRED) {
            pair_of[pairs[i].body] = i;
            score_pair(round, &pairs[i]);
        }
    }
    for (size_t i = 0; i < round->count; i++)
        if (states[i] != PAIRED)
            score_unpaired(round, &round->claims[i], states[i] == NEAR);
    for (size_t i = 0; i < truth->object_count; i++) {
        round->scorer->score.weight += truth->objects[i].weight;
        if (truth->objects[i].weight > 0)
            score_news(round, truth->objects[i].id,
                       pair_of[i] == NOBODY ? NULL : &pairs[pair_of[i]]);
    }
    free(pairs);
    free(states);
    free(pair_of);
}

void scorer_frame(struct scorer *scorer, const struct truth *truth, uint64_t now_us,
                  struct receiver *receiver, bool by_sender)
{
    cache_expire(&scorer->followers, now_us);
    cache_expire(&scorer->holders, now_us);
    cache_expire(&scorer->news, now_us);
    size_t count;
    const struct claim *claims = receiver_claims(receiver, now_us, &count);
    if (!by_sender)
        score_round(&(struct round){scorer, truth, now_us, 0, claims, count});
    for (size_t first = 0, end = 0; by_sender && first < count; first = end) {
        uint32_t station_id = (uint32_t)(claims[first].entry.key >> 32);
        while (end < count && claims[end].entry.key >> 32 == station_id)
            end++;
        score_round(
            &(struct round){scorer, truth, now_us, station_id, &claims[first], end - first});
    }
}

static double news_within(const struct list_score *score, uint64_t delay_ms)
{
    double count = 0;
    for (size_t ms = 0; ms <= delay_ms && ms <= SCORER_PATIENCE_MS; ms++)
        count += score->news_by_delay[ms];
    return count;
}

double list_score_held_within(const struct list_score *score, uint64_t delay_us)
{
    return news_within(score, delay_us / 1000) /
           (news_within(score, SCORER_PATIENCE_MS) + score->news_never_held);
}

double list_score_delay_s(const struct list_score *score, double share)
{
    double wanted = share * (news_within(score, SCORER_PATIENCE_MS) + score->news_never_held);
    double count = 0;
    for (size_t ms = 0; wanted > 0 && ms <= SCORER_PATIENCE_MS; ms++) {
        count += score->news_by_delay[ms];
        if (count >= wanted)
            return (double)ms / 1e3;
    }
    return wanted > 0 ? INFINITY : NAN;
}
