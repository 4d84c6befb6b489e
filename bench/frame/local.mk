check_PROGRAMS += bench/frame/bench
bench_frame_bench_SOURCES = bench/frame/main.c bench/frame/timing.c bench/frame/timing.h
bench_frame_bench_LDADD = tests/lib/libreference.la \
	engine/libengine.la config/libconfig.la proto/libproto.la lib/libcore.la

.PHONY: bench-frame
bench-frame: bench/frame/bench$(EXEEXT)
	bench/frame/bench$(EXEEXT)
