sim_libsim_la_SOURCES += \
	sim/commands/points.c \
	sim/points/caster.c sim/points/caster.h \
	sim/points/chain.c sim/points/chain.h \
	sim/points/contest.c sim/points/contest.h \
	sim/points/fleet.c sim/points/fleet.h \
	sim/points/furniture.c sim/points/furniture.h \
	sim/points/picture.c sim/points/picture.h \
	sim/points/samples.c sim/points/samples.h \
	sim/points/shapes.c sim/points/shapes.h \
	sim/points/standings.c
