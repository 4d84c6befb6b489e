/* "Did you mean": the known word nearest to a mistyped one. */
#ifndef CONFIG_TEXT_NEAREST_H
#define CONFIG_TEXT_NEAREST_H

/* Start from `struct nearest nearest = {.typed = word};` and offer it each known word. */
struct nearest {
    const char *typed;
    const char *best; /* The first of the nearest so far. */
    unsigned distance;
};

/* Letter case makes no difference. `word` must outlive the search. */
void nearest_offer(struct nearest *nearest, const char *word);

#endif
