check_PROGRAMS += bench/neighbours/bench
bench_neighbours_bench_SOURCES = bench/neighbours/main.c
bench_neighbours_bench_LDADD = engine/libengine.la config/libconfig.la proto/libproto.la lib/libcore.la

.PHONY: bench-neighbours
bench-neighbours: bench/neighbours/bench$(EXEEXT)
	bench/neighbours/bench$(EXEEXT)
