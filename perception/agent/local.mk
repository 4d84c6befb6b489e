noinst_LTLIBRARIES += perception/agent/libagent.la
perception_agent_libagent_la_SOURCES = \
	perception/agent/agent.c perception/agent/agent.h \
	perception/agent/answer.c perception/agent/core.h perception/agent/list.c \
	perception/agent/motion.c perception/agent/outbox.c

# These go before $(BASE_LIBS).
AGENT_LIBS = perception/agent/libagent.la perception/tracker/libtracker.la $(DETECT_LIBS) \
	$(POINTS_LIBS)
