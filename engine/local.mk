noinst_LTLIBRARIES += engine/libengine.la
engine_libengine_la_SOURCES = \
	engine/core.h \
	engine/engine.c engine/engine.h \
	engine/frame.c \
	engine/health.c engine/health.h \
	engine/health_log.c engine/health_log.h \
	engine/input/beacon_queue.c engine/input/beacon_queue.h \
	engine/input/intake.c \
	engine/input/report_queue.c engine/input/report_queue.h \
	engine/neighbours/claims.c engine/neighbours/neighbourhood.h engine/neighbours/notes.c \
	engine/neighbours/sharing.c engine/neighbours/sharing.h engine/neighbours/table.c \
	engine/neighbours/vehicles.c \
	engine/outbox.c engine/outbox.h \
	engine/peers/admission.c engine/peers/admission.h \
	engine/peers/credit.c engine/peers/credit.h \
	engine/peers/doubt.c engine/peers/doubt.h \
	engine/peers/roster.c engine/peers/roster.h \
	engine/peers/trust.c engine/peers/trust.h \
	engine/recording/format.h \
	engine/recording/player.c \
	engine/recording/recorder.c engine/recording/recorder.h \
	engine/recording/recording.h \
	engine/report/explain.c \
	engine/report/listing.c engine/report/listing.h \
	engine/report/neighbours.c \
	engine/report/report.h \
	engine/report/schedule.c \
	engine/report/status.c \
	engine/report/tables.c \
	engine/state/export.c \
	engine/state/import.c \
	engine/state/neighbours.c \
	engine/state/rows.c engine/state/rows.h \
	engine/state/state.h
