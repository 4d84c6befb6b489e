EXTRA_DIST += perception/detect/scene.h
