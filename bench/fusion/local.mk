check_PROGRAMS += bench/fusion/lists
bench_fusion_lists_SOURCES = bench/fusion/lists.c
bench_fusion_lists_LDADD = $(SIM_LIBS)

check_PROGRAMS += bench/fusion/points
bench_fusion_points_LDADD = tests/fusion/libparts.la tests/detect/libcast.la $(FUSION_LIBS) $(BASE_LIBS)

.PHONY: bench-points
bench-points: bench/fusion/points$(EXEEXT)
	bench/fusion/points$(EXEEXT) $(SWEEPS)

.PHONY: bench-fusion
bench-fusion: bench/fusion/lists$(EXEEXT)
	bench/fusion/lists$(EXEEXT)
