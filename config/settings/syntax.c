#include "config/settings/syntax.h"

#include <stdbool.h>
#include <string.h>

#define NO_BREAK_SPACE "\xc2\xa0"
#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

static const char *next_line(const char *line)
{
    line += strcspn(line, "\n");
    return *line ? line + 1 : line;
}

void syntax_tidy(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        bool no_break = strncmp(in, NO_BREAK_SPACE, 2) == 0;
        *out++ = (char)(no_break ? ' ' : *in);
        in += no_break;
    }
    *out = '\0';
    for (char *line = text; *line; line += next_line(line) - line) {
        size_t indent = strspn(line, " \t");
        if (strchr("#\n", line[indent]))
            memset(line, ' ', indent);
    }
}

/* Whether "::", or an address in brackets with a port, stands outside quotes and comments. */
static bool has_bare_ipv6(const char *line)
{
    for (const char *at = line; !strchr("#\n", *at); at++) {
        if (*at == '"' || *at == '\'') {
            at += 1 + strcspn(at + 1, *at == '"' ? "\"\n" : "'\n");
            if (strchr("\n", *at))
                return false;
        } else if (strncmp(at, "::", 2) == 0 || strncmp(at, "]:", 2) == 0) {
            return true;
        }
    }
    return false;
}

const char *syntax_slip(const char *text, unsigned long line)
{
    for (; line > 1; line--)
        text = next_line(text);
    size_t indent = strspn(text, " \t");
    if (memchr(text, '\t', indent))
        return "a tab indents this line; YAML takes only spaces";
    if (strncmp(text + indent, "```", 3) == 0)
        return "this line is Markdown's, not YAML; remove it";
    if (has_bare_ipv6(text))
        return "an IPv6 address needs quotes, as in \"[::]:4740\"";
    size_t name_length = strspn(text + indent, NAME_LETTERS);
    const char *after = text + indent + name_length;
    if (name_length > 0 && after[0] == ':' && !strchr(" \t\n", after[1]))
        return "a space must follow the colon after a key";
    if (name_length > 0 && after[strspn(after, " ")] == '=')
        return "write 'key: value', with a colon";
    return NULL;
}

unsigned long syntax_line_at(const char *text, const char *at)
{
    unsigned long line = 1;
    for (; *text && text < at; text++)
        line += *text == '\n';
    return line;
}
