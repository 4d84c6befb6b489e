check_PROGRAMS += bench/points/pack
bench_points_pack_LDADD = $(SIM_LIBS)

.PHONY: bench-packing
bench-packing: bench/points/pack$(EXEEXT)
	bench/points/pack$(EXEEXT) $(SWEEPS)
