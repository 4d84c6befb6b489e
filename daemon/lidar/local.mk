noinst_LTLIBRARIES += daemon/lidar/liblidar.la
daemon_lidar_liblidar_la_SOURCES = \
	daemon/lidar/capture.c daemon/lidar/files.c \
	daemon/lidar/lidar.c daemon/lidar/lidar.h daemon/lidar/live.c \
	daemon/lidar/player.c daemon/lidar/player.h daemon/lidar/socket.c daemon/lidar/source.h

# These go before daemon/libcommon.la and $(POINTS_LIBS).
LIDAR_LIBS = daemon/lidar/liblidar.la config/libcapture.la
