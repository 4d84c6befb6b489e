/* The elements of an XML file, one at a time, through expat. */
#ifndef CONFIG_TEXT_XML_H
#define CONFIG_TEXT_XML_H

#include "config/text/source.h"

#define XML_MAX_DEPTH 64
#define XML_MAX_TAG_BYTES 8388608 /* Of one tag or comment. */

struct xml_tag {
    const char *name;
    const char **attributes; /* Name, value, name, value, NULL. NULL in an end tag. */
    unsigned depth;          /* 0 for the root. */
    unsigned long line;
};

/* Called for start and end tags. To give up, fill the fault and return false. */
typedef bool xml_tag_fn(void *context, const struct xml_tag *tag, struct fault *fault);

struct xml;

/* NULL on a fault. The source stays the caller's. A file that declares entities is refused. */
struct xml *xml_open(struct source *source, xml_tag_fn *on_tag, void *context, struct fault *fault);
void xml_close(struct xml *xml);

/* Called from on_tag, makes xml_run() return after this tag. The next run goes on from there. */
void xml_pause(struct xml *xml);

enum xml_state {
    XML_RUN_FAULT,
    XML_RUN_PAUSED,
    XML_RUN_DONE,
};

enum xml_state xml_run(struct xml *xml, struct fault *fault);

/* NULL if the tag has none of that name. */
const char *xml_attribute(const struct xml_tag *tag, const char *name);

#endif
