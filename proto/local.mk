noinst_LTLIBRARIES += proto/libproto.la
proto_libproto_la_SOURCES = \
	proto/address.c proto/address.h \
	proto/bytes.h \
	proto/codec.h \
	proto/codec/arena.c proto/codec/arena.h \
	proto/codec/decode.c proto/codec/encode.c proto/codec/note.c \
	proto/codec/parts.c proto/codec/upload.c proto/codec/wire.h \
	proto/drop.c proto/drop.h proto/drop_tally.c proto/drop_tally.h \
	proto/note.h \
	proto/report/members.h \
	proto/report/render_json.c \
	proto/report/render_metrics.c \
	proto/report/render_text.c \
	proto/report/status.c proto/report/status.h \
	proto/report/writer.c proto/report/writer.h \
	proto/obu_settings.h proto/settings.h proto/upload.h \
	proto/v2x/bits.c proto/v2x/bits.h proto/v2x/format.h proto/v2x/formats.c proto/v2x/list.h \
	proto/v2x/stamp.c proto/v2x/stamp.h proto/v2x/v2x.h \
	proto/v2x/etsi/cam.c proto/v2x/etsi/cam.h proto/v2x/etsi/cam_json.c \
	proto/v2x/etsi/cam_units.c proto/v2x/etsi/cpm.c proto/v2x/etsi/cpm.h \
	proto/v2x/etsi/cpm_read.c proto/v2x/etsi/cpm_read_json.c proto/v2x/etsi/cpm_read_objects.c \
	proto/v2x/etsi/cpm_read_sensors.c proto/v2x/etsi/cpm_units.c proto/v2x/etsi/cpm_write_json.c \
	proto/v2x/framing/framing.h proto/v2x/framing/json.c proto/v2x/framing/json.h \
	proto/v2x/framing/read.c proto/v2x/framing/rsu_text.c proto/v2x/framing/security.c \
	proto/v2x/framing/write.c \
	proto/v2x/sae/bsm.c proto/v2x/sae/j2735.c proto/v2x/sae/j2735.h proto/v2x/sae/psm.c \
	proto/v2x/sae/sdsm.c proto/v2x/sae/sdsm.h proto/v2x/sae/sdsm_read.c
nodist_proto_libproto_la_SOURCES = proto/cmass.pb-c.c proto/cmass.pb-c.h
proto_libproto_la_LIBADD = $(PROTOBUF_C_LIBS) -lm

protocoldir = $(pkgdatadir)
dist_protocol_DATA = proto/cmass.proto
BUILT_SOURCES += proto/cmass.pb-c.c proto/cmass.pb-c.h
CLEANFILES += proto/cmass.pb-c.c proto/cmass.pb-c.h

proto/cmass.pb-c.c: proto/cmass.proto
	$(AM_V_GEN)$(MKDIR_P) proto && \
	$(PROTOC_C) --proto_path=$(srcdir)/proto --c_out=proto $(srcdir)/proto/cmass.proto
proto/cmass.pb-c.h: proto/cmass.pb-c.c
	@test -f $@ || { rm -f proto/cmass.pb-c.c && $(MAKE) $(AM_MAKEFLAGS) proto/cmass.pb-c.c; }

# BUILT_SOURCES does not hold for a target that is named on the command line.
proto/codec/decode.lo proto/codec/encode.lo proto/codec/note.lo proto/codec/upload.lo: \
	proto/cmass.pb-c.h
