check_PROGRAMS += bench/fusion/lists
bench_fusion_lists_SOURCES = bench/fusion/lists.c
bench_fusion_lists_LDADD = $(SIM_LIBS)

.PHONY: bench-fusion
bench-fusion: bench/fusion/lists$(EXEEXT)
	bench/fusion/lists$(EXEEXT)
