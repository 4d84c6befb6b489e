noinst_LTLIBRARIES += perception/points/libpoints.la
perception_points_libpoints_la_SOURCES = \
	perception/pack/coder.h perception/pack/odds.c perception/pack/odds.h \
	perception/pack/pack.c perception/pack/pack.h perception/pack/packer.h \
	perception/pack/plan.c perception/pack/tile.c perception/pack/tile.h perception/pack/unpack.c \
	perception/points/crop.c perception/points/crop.h \
	perception/points/cloud.c perception/points/cloud.h \
	perception/points/formats.h perception/points/kitti.c \
	perception/points/ground.c perception/points/ground.h \
	perception/points/pcd_read.c perception/points/pcd_write.c \
	perception/points/feed.c perception/points/feed.h \
	perception/points/velodyne.c perception/points/velodyne.h
perception_points_libpoints_la_LIBADD = $(LZF_LIBS) -lm

# Apart from libconfig, since cmassd links no code for points.
noinst_LTLIBRARIES += config/libcloudfile.la
config_libcloudfile_la_SOURCES = config/cloud_file.c config/cloud_file.h config/pose_file.c

# These go before $(BASE_LIBS).
POINTS_LIBS = config/libcloudfile.la perception/points/libpoints.la
