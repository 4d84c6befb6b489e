/* The settings as members of a report. */
#ifndef DAEMON_COMMON_CONTROL_SETTINGS_REPORT_H
#define DAEMON_COMMON_CONTROL_SETTINGS_REPORT_H

#include "proto/report/writer.h"
#include "proto/settings.h"

/* An object for each section. */
void report_settings(const struct settings *settings, struct writer *writer);

/* One member, named "section.key". Nothing if there is no such key. */
void report_setting(const struct settings *settings, const char *name, struct writer *writer);

#endif
