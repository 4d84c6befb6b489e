#ifndef TESTS_PROTO_CASES_H
#define TESTS_PROTO_CASES_H

#include "lib/base/util.h"
#include "tests/support/suite.h"

TCase *address_cases(void);
TCase *codec_cases(void);
TCase *cam_cases(void);
TCase *message_cases(void);

#endif
