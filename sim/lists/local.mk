sim_libsim_la_SOURCES += \
	sim/commands/fuse.c \
	sim/lists/air.c sim/lists/air.h \
	sim/lists/audit.c sim/lists/audit.h \
	sim/lists/cache.c sim/lists/cache.h \
	sim/lists/figures.c sim/lists/figures.h \
	sim/lists/list.h \
	sim/lists/motion.c sim/lists/motion.h \
	sim/lists/receiver.c sim/lists/receiver.h \
	sim/lists/scorer.c sim/lists/scorer.h \
	sim/lists/senders.c sim/lists/senders.h \
	sim/lists/sensor.c sim/lists/sensor.h \
	sim/lists/unit.c sim/lists/unit.h
