#include "sim/units/backhaul.h"

#include "lib/base/random.h"
#include "proto/note.h"
#include "sim/memory.h"

#include <stdlib.h>

#define FIRST_PORT 47500
#define LONGEST_DELAY_FRAMES 15
#define LONGEST_SPELL_FRAMES 60

struct letter {
    uint64_t due_frame;
    size_t from;
    size_t to;
    size_t size;
    uint8_t bytes[NOTE_MAX_BYTES];
};

struct address backhaul_address(size_t unit)
{
    struct address address;
    address_parse("127.0.0.1:0", &address);
    address.port = (uint16_t)(FIRST_PORT + unit);
    return address;
}

void backhaul_post(struct backhaul *backhaul, size_t from, const struct address *to,
                   const uint8_t *bytes, size_t size)
{
    size_t unit = (size_t)to->port - FIRST_PORT;
    if (backhaul->cut_off[from] != backhaul->cut_off[unit] ||
        random_unit(&backhaul->random) < backhaul->loss)
        return;
    if (backhaul->letter_count % 64 == 0)
        RESIZE(backhaul->letters, backhaul->letter_count + 64);
    struct letter *letter = &backhaul->letters[backhaul->letter_count++];
    letter->due_frame =
        backhaul->frame + random_below(&backhaul->random, backhaul->delay_frames + 1);
    letter->from = from;
    letter->to = unit;
    letter->size = size;
    memcpy(letter->bytes, bytes, size);
}

/* A unit is down for one spell. Faults of the network pile up until all are mended. */
static void change(struct backhaul *backhaul)
{
    uint64_t *random = &backhaul->random;
    size_t unit = random_below(random, (uint32_t)backhaul->count);
    backhaul->next_change = backhaul->frame + 1 + random_below(random, LONGEST_SPELL_FRAMES);
    switch (random_below(random, 7)) {
    case 0:
        backhaul->loss = random_unit(random);
        break;
    case 1:
        backhaul->delay_frames = random_below(random, LONGEST_DELAY_FRAMES + 1);
        break;
    case 2:
        backhaul->cut_off[unit] = true;
        break;
    case 3: /* A restart. */
        backhaul->next_change = backhaul->frame + 1;
        /* fall through */
    case 4:
        backhaul->down[unit] = true;
        break;
    default:
        backhaul->loss = backhaul->delay_frames = 0;
        memset(backhaul->cut_off, 0, sizeof backhaul->cut_off);
    }
}

void backhaul_advance(struct backhaul *backhaul)
{
    /* An answer joins the end of the queue, which may move. */
    size_t kept = 0;
    for (size_t i = 0; i < backhaul->letter_count; i++) {
        struct letter letter = backhaul->letters[i];
        struct address source = backhaul_address(letter.from);
        if (letter.due_frame > backhaul->frame)
            backhaul->letters[kept++] = letter;
        else if (backhaul->engines[letter.to])
            engine_receive(backhaul->engines[letter.to], PORT_NEIGHBOURS, &source, letter.bytes,
                           letter.size, 0);
    }
    backhaul->letter_count = kept;
    if (++backhaul->frame < backhaul->next_change || !backhaul->faulty)
        return;
    memset(backhaul->down, 0, sizeof backhaul->down);
    change(backhaul);
}

void backhaul_release(struct backhaul *backhaul)
{
    free(backhaul->letters);
}
