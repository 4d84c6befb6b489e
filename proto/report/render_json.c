/* Written here and not by jansson, whose integers end at 2^63, below a track id's range. */
#include "proto/report/members.h"

static void put_string(const char *text, FILE *out)
{
    fputc('"', out);
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at == '"' || *at == '\\')
            fprintf(out, "\\%c", *at);
        else if (*at < ' ' || *at == 0x7f)
            fprintf(out, "\\u%04x", *at);
        else
            fputc(*at, out);
    }
    fputc('"', out);
}

void render_json(const struct report_member *root, FILE *out)
{
    const struct report_member *open[WRITER_MAX_DEPTH];
    size_t depth = 0;
    for (const struct report_member *member = root; member < root + root->span; member++) {
        if (depth > 0 && member != open[depth - 1] + 1)
            fputc(',', out);
        if (depth > 0 && open[depth - 1]->type == MEMBER_OBJECT) {
            put_string(member->name, out);
            fputc(':', out);
        }
        if (!member_is_scalar(member)) {
            fputc(member->type == MEMBER_OBJECT ? '{' : '[', out);
            open[depth++] = member;
        } else if (member->type == MEMBER_STRING) {
            put_string(member->text, out);
        } else {
            fputs(member->text, out);
        }
        while (depth > 0 && open[depth - 1] + open[depth - 1]->span == member + 1)
            fputc(open[--depth]->type == MEMBER_OBJECT ? '}' : ']', out);
    }
    fputc('\n', out);
}
