noinst_LTLIBRARIES += perception/points/libpoints.la
perception_points_libpoints_la_SOURCES = \
	perception/points/cloud.c perception/points/cloud.h \
	perception/points/formats.h perception/points/kitti.c \
	perception/points/ground.c perception/points/ground.h \
	perception/points/pcd_read.c perception/points/pcd_write.c
perception_points_libpoints_la_LIBADD = $(LZF_LIBS) -lm

# Apart from libconfig, since cmassd links no code for points.
noinst_LTLIBRARIES += config/libcloudfile.la
config_libcloudfile_la_SOURCES = config/cloud_file.c config/cloud_file.h

# These go before $(BASE_LIBS).
POINTS_LIBS = config/libcloudfile.la perception/points/libpoints.la
