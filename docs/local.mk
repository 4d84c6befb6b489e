# The guides are installed with all that they link to, laid out as in this tree.
guidedir = $(docdir)
in_tree = $(shell cd $(srcdir) && find $(1) -type f ! -name '.*' ! -name local.mk)
EXAMPLE_FILES = examples \( -name '*.[ch]' -o -name '*.py' -o -name '*.yaml' \) ! -name '*_pb2.py'

nobase_guide_DATA = README.md LICENSE $(call in_tree,docs etc man) \
	$(call in_tree,data -name '*.md') $(call in_tree,proto -name '*.proto') \
	$(call in_tree,$(EXAMPLE_FILES) ! -perm -u+x)
nobase_guide_SCRIPTS = $(call in_tree,$(EXAMPLE_FILES) -perm -u+x)

EXTRA_DIST += docs
