WEB_MAP_JS = web/dom.js web/marks.js web/draw.js web/camera.js web/radio.js web/card.js \
	web/panel.js
WEB_ASSETS = web/page.html web/map.css web/live.js web/player.js $(WEB_MAP_JS)

noinst_LTLIBRARIES += web/libweb.la
web_libweb_la_SOURCES = web/assets.h web/live.c web/live.h web/replay.c web/replay.h \
	web/scene.c web/scene.h
nodist_web_libweb_la_SOURCES = web/assets.c
web_libweb_la_LIBADD = -lm

web/assets.c: web/embed.sh $(WEB_ASSETS)
	$(AM_V_GEN)$(MKDIR_P) web && \
		(cd $(srcdir) && $(SHELL) web/embed.sh $(WEB_MAP_JS)) >$@.tmp && mv $@.tmp $@

CLEANFILES += web/assets.c
EXTRA_DIST += web/embed.sh $(WEB_ASSETS)
