/* Slips in typing YAML. libyaml says where it stopped; this says what the person got wrong. */
#ifndef CONFIG_SETTINGS_SYNTAX_H
#define CONFIG_SETTINGS_SYNTAX_H

/* Turns no-break spaces, and tabs on lines that hold at most a comment, into plain spaces. */
void syntax_tidy(char *text);

/* A likely cause of a fault on that line, or NULL. Lines count from 1. */
const char *syntax_slip(const char *text, unsigned long line);

/* The line that holds the byte `at`. */
unsigned long syntax_line_at(const char *text, const char *at);

#endif
