/* An object is lines of name and value, and a list of objects is a table. */
#include "proto/report/members.h"

#include <string.h>

#define MAX_COLUMNS 32
#define INDENT 2
#define GAP 2

/* Like the next, returns the width. With NULL for `out` it only measures. */
static size_t put_text(const char *text, FILE *out)
{
    size_t width = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        /* No control character reaches a terminal, from either set of them. */
        bool upper_control = at[0] == 0xc2 && at[1] < 0xa0;
        at += upper_control;
        bool control = upper_control || *at < ' ' || *at == 0x7f;
        width += control || *at >> 6 != 2;
        if (out)
            fputc(control ? '?' : *at, out);
    }
    return width;
}

static const char *scalar_text(const struct report_member *member)
{
    if (member->type == MEMBER_BOOL)
        return member->text[0] == 't' ? "yes" : "no";
    return member->type == MEMBER_NULL || !member->text[0] ? "-" : member->text;
}

/* Any member on one line: the scalars within it, with their names if they have any. */
static size_t put_inline(const struct report_member *member, FILE *out)
{
    size_t width = 0;
    for (const struct report_member *at = member; at < member + member->span; at++) {
        if (!member_is_scalar(at))
            continue;
        if (width)
            width += put_text(" ", out);
        if (at != member && at->name[0]) {
            width += put_text(at->name, out);
            width += put_text("=", out);
        }
        width += put_text(scalar_text(at), out);
    }
    return width ? width : put_text("none", out);
}

static void pad(size_t width, FILE *out)
{
    fprintf(out, "%*s", (int)width, "");
}

struct column {
    size_t width;
    bool numeric;
};

static void put_row(const struct report_member *row, const struct column *columns, bool heading,
                    size_t indent, FILE *out)
{
    size_t owed = indent; /* Spaces wait for the next cell, so that no line ends in any. */
    const struct column *column = columns;
    FOR_EACH_MEMBER (cell, row) {
        if (column == columns + MAX_COLUMNS)
            break;
        size_t spare =
            column->width - (heading ? put_text(cell->name, NULL) : put_inline(cell, NULL));
        pad(owed + (column->numeric ? spare : 0), out);
        if (heading)
            put_text(cell->name, out);
        else
            put_inline(cell, out);
        owed = GAP + (column->numeric ? 0 : spare);
        column++;
    }
    fputc('\n', out);
}

static void widen(size_t *width, size_t needed)
{
    if (*width < needed)
        *width = needed;
}

static void put_table(const struct report_member *list, size_t indent, FILE *out)
{
    struct column columns[MAX_COLUMNS] = {0};
    FOR_EACH_MEMBER (row, list) {
        struct column *column = columns;
        FOR_EACH_MEMBER (cell, row) {
            if (column == columns + MAX_COLUMNS)
                break;
            widen(&column->width, put_text(cell->name, NULL));
            widen(&column->width, put_inline(cell, NULL));
            column->numeric = column->numeric || cell->type == MEMBER_NUMBER;
            column++;
        }
    }
    put_row(list + 1, columns, true, indent, out);
    FOR_EACH_MEMBER (row, list)
        put_row(row, columns, false, indent, out);
}

static bool takes_lines(const struct report_member *member)
{
    return member->span > 1 && (member->type == MEMBER_OBJECT || member[1].type == MEMBER_OBJECT);
}

struct level {
    const struct report_member *end;
    size_t name_width;
};

static struct level level_of(const struct report_member *object)
{
    struct level level = {.end = object + object->span};
    FOR_EACH_MEMBER (member, object)
        if (!takes_lines(member))
            widen(&level.name_width, put_text(member->name, NULL));
    return level;
}

void render_text(const struct report_member *root, FILE *out)
{
    struct level levels[WRITER_MAX_DEPTH] = {level_of(root)};
    size_t depth = 0;
    for (const struct report_member *member = root + 1; member < levels[0].end;) {
        while (depth > 0 && member >= levels[depth].end)
            depth--;
        pad(depth * INDENT, out);
        size_t width = put_text(member->name, out);
        if (!takes_lines(member)) {
            pad(levels[depth].name_width - width + GAP, out);
            put_inline(member, out);
        }
        fputc('\n', out);
        if (takes_lines(member) && member->type == MEMBER_OBJECT) {
            levels[++depth] = level_of(member++);
            continue;
        }
        if (takes_lines(member))
            put_table(member, (depth + 1) * INDENT, out);
        member += member->span;
    }
}
