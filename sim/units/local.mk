sim_libsim_la_SOURCES += \
	sim/air/interference.c sim/air/interference.h \
	sim/commands/units.c \
	sim/units/backhaul.c sim/units/backhaul.h \
	sim/units/figures.c \
	sim/units/row.c sim/units/row.h \
	sim/units/street.c sim/units/street.h
