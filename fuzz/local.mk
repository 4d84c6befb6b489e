# fuzz/run builds these, in a folder that it configures with --enable-fuzzing.
EXTRA_DIST += fuzz/run fuzz/seeds fuzz/words.dict

if FUZZING
noinst_LTLIBRARIES += fuzz/libfuzz.la
fuzz_libfuzz_la_SOURCES = fuzz/fuzz.c fuzz/fuzz.h fuzz/rig.c fuzz/rig.h
FUZZ_LIBS = fuzz/libfuzz.la engine/libengine.la config/libconfig.la proto/libproto.la lib/libcore.la

FUZZERS = fuzz/agent fuzz/sweeps \
	fuzz/buildings fuzz/config fuzz/control fuzz/dair fuzz/envelope fuzz/packing fuzz/fusion fuzz/recording \
	fuzz/note fuzz/scheduler fuzz/snapshot fuzz/trace fuzz/v2x
check_PROGRAMS += $(FUZZERS)
$(FUZZERS): private LIBS += -fsanitize=fuzzer
fuzz_agent_LDADD = $(AGENT_LIBS) $(FUZZ_LIBS)
fuzz_buildings_LDADD = $(FUZZ_LIBS)
fuzz_config_LDADD = $(FUZZ_LIBS)
fuzz_control_LDADD = daemon/libdaemon.la daemon/libcontrol.la $(FUZZ_LIBS)
fuzz_dair_SOURCES = fuzz/dair.c sim/dair/files.c
fuzz_dair_LDADD = $(FUZZ_LIBS) $(JANSSON_LIBS)
fuzz_envelope_LDADD = $(FUZZ_LIBS)
fuzz_fusion_LDADD = $(FUSION_LIBS) $(FUZZ_LIBS)
fuzz_packing_LDADD = $(POINTS_LIBS) $(FUZZ_LIBS)
fuzz_note_LDADD = $(FUZZ_LIBS)
fuzz_recording_LDADD = $(FUZZ_LIBS)
fuzz_scheduler_LDADD = $(FUZZ_LIBS)
fuzz_snapshot_LDADD = daemon/libdaemon.la daemon/libcontrol.la $(FUZZ_LIBS)
fuzz_sweeps_LDADD = $(POINTS_LIBS) $(FUZZ_LIBS)
fuzz_trace_LDADD = sim/trace/libtrace.la $(FUZZ_LIBS)
fuzz_v2x_LDADD = $(FUZZ_LIBS)
endif
