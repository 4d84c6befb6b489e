# The readers of traces and of the fit's table. Their tests and their fuzzer link no more of sim/.
noinst_LTLIBRARIES += sim/trace/libtrace.la
sim_trace_libtrace_la_SOURCES = \
	sim/trace/crowd.c sim/trace/crowd.h \
	sim/trace/degrees.c sim/trace/degrees.h \
	sim/trace/path.c sim/trace/path.h \
	sim/trace/step.c sim/trace/step.h \
	sim/trace/survey.c \
	sim/trace/trace.c sim/trace/trace.h \
	sim/trace/csv/cells.c sim/trace/csv/cells.h \
	sim/trace/csv/figures.c sim/trace/csv/figures.h \
	sim/trace/csv/table.c sim/trace/csv/table.h \
	sim/trace/read/classes.c sim/trace/read/classes.h \
	sim/trace/read/clock.c sim/trace/read/clock.h \
	sim/trace/read/columns.c sim/trace/read/columns.h \
	sim/trace/read/fcd.c sim/trace/read/feed.h \
	sim/trace/read/layouts.c sim/trace/read/layouts.h \
	sim/trace/read/note.h \
	sim/trace/read/rows.c sim/trace/read/rows.h \
	sim/trace/read/spool.c sim/trace/read/spool.h \
	sim/trace/read/track_csv.c \
	sim/trace/read/types.c sim/trace/read/types.h \
	sim/fit/grid.c sim/fit/grid.h \
	sim/fit/search.c sim/fit/search.h
sim_trace_libtrace_la_LIBADD = $(CSV_LIBS) $(SQLITE_LIBS) $(UNISTRING_LIBS) -lm
