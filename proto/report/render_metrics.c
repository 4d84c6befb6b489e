/* Prometheus' text format, version 0.0.4. */
#include "proto/report/members.h"

#include <stdlib.h>

static void put_escaped(const char *text, bool in_quotes, FILE *out)
{
    for (; *text; text++) {
        if (*text == '\\' || *text == '\n' || (in_quotes && *text == '"'))
            fputc('\\', out);
        fputc(*text == '\n' ? 'n' : *text, out);
    }
}

static void put_sample(const struct metric *metric, const struct report_member *member,
                       bool labelled, FILE *out)
{
    if (member->type != MEMBER_NUMBER && member->type != MEMBER_BOOL)
        return;
    fputs(metric->name, out);
    if (labelled) {
        fprintf(out, "{%s=\"", metric->label);
        put_escaped(member->name, true, out);
        fputs("\"}", out);
    }
    if (member->type == MEMBER_BOOL)
        fprintf(out, " %d\n", member->text[0] == 't');
    else if (metric->scale != 0)
        fprintf(out, " %.15g\n", strtod(member->text, NULL) * metric->scale);
    else
        fprintf(out, " %s\n", member->text);
}

void render_metrics(const struct report_member *root, FILE *out)
{
    for (const struct report_member *member = root; member < root + root->span; member++) {
        const struct metric *metric = member->metric;
        if (!metric)
            continue;
        fprintf(out, "# HELP %s ", metric->name);
        put_escaped(metric->help, false, out);
        fprintf(out, "\n# TYPE %s %s\n", metric->name,
                metric->type == METRIC_COUNTER ? "counter" : "gauge");
        put_sample(metric, member, false, out);
        FOR_EACH_MEMBER (child, member)
            put_sample(metric, child, true, out);
    }
}
