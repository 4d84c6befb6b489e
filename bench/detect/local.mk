check_PROGRAMS += bench/detect/bench
bench_detect_bench_SOURCES = bench/detect/fit.c bench/detect/labels.h bench/detect/main.c
bench_detect_bench_LDADD = tests/detect/libcast.la $(DETECT_LIBS) $(POINTS_LIBS) $(BASE_LIBS)
