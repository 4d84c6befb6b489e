/* A report as its writer has gathered it, for the three outputs to walk. */
#ifndef PROTO_REPORT_MEMBERS_H
#define PROTO_REPORT_MEMBERS_H

#include "proto/report/writer.h"

#include <stdio.h>

#define WRITER_MAX_DEPTH 10

enum member_type {
    MEMBER_OBJECT,
    MEMBER_LIST,
    MEMBER_NULL,
    MEMBER_BOOL,
    MEMBER_NUMBER,
    MEMBER_STRING,
};

/* Members lie in one array, each followed by those within it. The first is the outermost object. */
struct report_member {
    enum member_type type;
    size_t span;      /* Itself and all within it, so `member + span` is the next beside it. */
    const char *name; /* Empty in a list. */
    const char *text; /* Of a scalar, in sound UTF-8. */
    const struct metric *metric;
};

static inline bool member_is_scalar(const struct report_member *member)
{
    return member->type != MEMBER_OBJECT && member->type != MEMBER_LIST;
}

#define FOR_EACH_MEMBER(child, parent)                                                             \
    for (const struct report_member *(child) = (parent) + 1; (child) < (parent) + (parent)->span;  \
         (child) += (child)->span)

void render_text(const struct report_member *root, FILE *out);
void render_json(const struct report_member *root, FILE *out);
void render_metrics(const struct report_member *root, FILE *out);

#endif
