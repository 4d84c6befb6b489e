# All but main(), so that the tests can link it.
noinst_LTLIBRARIES += sim/libsim.la
sim_libsim_la_SOURCES = \
	sim/memory.c sim/memory.h \
	sim/output.c sim/output.h \
	sim/process.c sim/process.h \
	sim/air/gates.c sim/air/gates.h \
	sim/air/ideal.c sim/air/ip.c sim/air/its_g5.c sim/air/sidelink.c \
	sim/air/referee.c sim/air/referee.h \
	sim/capture/export.c sim/capture/export.h \
	sim/capture/recording.c sim/capture/recording.h \
	sim/cli/console.c sim/cli/console.h \
	sim/cli/flag.c sim/cli/flag.h \
	sim/cli/flags.c sim/cli/flags.h \
	sim/cli/options.h \
	sim/cli/missed.c sim/cli/missed.h \
	sim/cli/packet_log.c sim/cli/packet_log.h \
	sim/cli/page.c sim/cli/page.h \
	sim/cli/parse.c sim/cli/parse.h \
	sim/cli/place.c sim/cli/place.h \
	sim/cli/prepare.c sim/cli/prepare.h \
	sim/cli/take.c sim/cli/take.h \
	sim/commands/commands.h \
	sim/commands/compare.c \
	sim/commands/dair.c \
	sim/commands/detect.c \
	sim/commands/fit.c \
	sim/commands/lists.c \
	sim/commands/pack.c \
	sim/commands/play.c \
	sim/commands/replay.c \
	sim/commands/size.c \
	sim/commands/tune.c \
	sim/dair/chain.h sim/dair/inside.c sim/dair/outside.c \
	sim/dair/files.c sim/dair/files.h \
	sim/dair/score.c sim/dair/score.h \
	sim/lidar/lidar.c sim/lidar/lidar.h \
	sim/lidar/panorama.c sim/lidar/panorama.h \
	sim/link/child.c sim/link/child.h \
	sim/link/in_process.c \
	sim/link/link.h \
	sim/link/socket.c sim/link/socket.h \
	sim/link/udp.c \
	sim/play/baseline.c sim/play/baseline.h \
	sim/play/beaconing.c sim/play/beaconing.h \
	sim/play/client.c sim/play/client.h \
	sim/play/listing.c sim/play/listing.h \
	sim/play/perception.c sim/play/perception.h \
	sim/play/run.c sim/play/run.h \
	sim/play/score.c sim/play/score.h \
	sim/play/tally.c sim/play/tally.h \
	sim/play/uploads.c sim/play/uploads.h \
	sim/policy/area.c \
	sim/policy/closest.c \
	sim/policy/cropped.c \
	sim/policy/ground.c sim/policy/ground.h \
	sim/policy/optimal.c \
	sim/policy/policy.h \
	sim/policy/random.c \
	sim/policy/table.c \
	sim/policy/turn.c \
	sim/policy/view.c sim/policy/view.h \
	sim/results/curve.c sim/results/curve.h \
	sim/results/json.c \
	sim/results/plot.c \
	sim/results/results.c sim/results/results.h \
	sim/results/shard.c sim/results/shard.h \
	sim/results/text.c \
	sim/results/trial.c sim/results/trial.h \
	sim/results/write.h \
	sim/sweep/experiment.c sim/sweep/experiment.h \
	sim/sweep/parallel.c sim/sweep/parallel.h \
	sim/sweep/stage.c sim/sweep/stage.h \
	sim/sweep/sweep.c sim/sweep/sweep.h \
	sim/sweep/traffic.c sim/sweep/traffic.h \
	sim/world/builder.c sim/world/builder.h \
	sim/world/chance.c sim/world/chance.h \
	sim/world/channel.c sim/world/channel.h \
	sim/world/model.c sim/world/model.h \
	sim/world/sensing.c sim/world/sensing.h \
	sim/world/stations.c sim/world/stations.h \
	sim/world/truth.c sim/world/truth.h \
	sim/world/user.c sim/world/user.h
# The LiDAR's loops are written for the vectoriser, which GCC all but switches off at -O2.
sim_libsim_la_CFLAGS = $(AM_CFLAGS) -ftree-vectorize
sim_libsim_la_LIBADD = $(JANSSON_LIBS) $(CSV_LIBS) $(ZLIB_LIBS) $(PCAP_LIBS) -lm

SIM_LIBS = sim/libsim.la sim/trace/libtrace.la web/libweb.la engine/libengine.la \
	$(FUSION_LIBS) $(AGENT_LIBS) config/libcapture.la \
	config/libconfig.la proto/libproto.la lib/libcore.la

bin_PROGRAMS += sim/cmass-sim
sim_cmass_sim_SOURCES = sim/main.c
sim_cmass_sim_LDADD = $(SIM_LIBS)

EXTRA_DIST += sim/demo
CLEANFILES += demo.html demo.svg
