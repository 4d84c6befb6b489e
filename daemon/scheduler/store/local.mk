daemon_libdaemon_la_SOURCES += \
	daemon/scheduler/store/bytes.h \
	daemon/scheduler/store/database.c daemon/scheduler/store/database.h \
	daemon/scheduler/store/flight_recorder.c daemon/scheduler/store/flight_recorder.h \
	daemon/scheduler/store/history.c daemon/scheduler/store/history.h \
	daemon/scheduler/store/keeper.c daemon/scheduler/store/keeper.h \
	daemon/scheduler/store/rows.c daemon/scheduler/store/rows.h \
	daemon/scheduler/store/schema.c daemon/scheduler/store/schema.h \
	daemon/scheduler/store/snapshot.c daemon/scheduler/store/snapshot.h \
	daemon/scheduler/store/store.c daemon/scheduler/store/store.h
