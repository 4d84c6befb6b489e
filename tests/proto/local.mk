check_LTLIBRARIES += tests/proto/libvariants.la
tests_proto_libvariants_la_SOURCES = \
	tests/proto/cam_variants.c tests/proto/cam_variants.h tests/proto/seeded.c tests/proto/seeded.h

check_PROGRAMS += tests/proto/test-proto tests/proto/seeded-messages
tests_proto_test_proto_SOURCES = \
	tests/proto/cases.c tests/proto/cases.h tests/proto/samples.h \
	tests/proto/address.c tests/proto/cams.c tests/proto/codec.c tests/proto/frozen.h \
	tests/proto/messages.c
tests_proto_test_proto_LDADD = \
	tests/proto/libvariants.la proto/libproto.la lib/libcore.la $(TEST_LIBS)

tests_proto_seeded_messages_SOURCES = tests/proto/seeded_messages.c
tests_proto_seeded_messages_LDADD = tests/proto/libvariants.la proto/libproto.la lib/libcore.la

TESTS += tests/proto/test-proto tests/proto/tshark.sh tests/proto/capture.py
EXTRA_DIST += tests/proto/tshark.sh tests/proto/capture.py
