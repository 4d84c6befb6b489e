AC_PREREQ([2.71])
AC_INIT([cmass], [0.2.0])
AC_CONFIG_SRCDIR([lib/include/cmass/cmass.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_LN_S
AC_SYS_LARGEFILE
LT_INIT([disable-static])

PKG_CHECK_MODULES([EVENT], [libevent >= 2.1])
PKG_CHECK_MODULES([PROTOBUF_C], [libprotobuf-c >= 1.4])
PKG_CHECK_MODULES([YAML], [yaml-0.1])
PKG_CHECK_MODULES([EXPAT], [expat])
PKG_CHECK_MODULES([JANSSON], [jansson])
PKG_CHECK_MODULES([ZLIB], [zlib])
PKG_CHECK_MODULES([LZF], [liblzf])
PKG_CHECK_MODULES([GPS], [libgps])
PKG_CHECK_MODULES([MOSQUITTO], [libmosquitto >= 2.0])
PKG_CHECK_MODULES([PCAP], [libpcap])
PKG_CHECK_MODULES([SQLITE], [sqlite3])
PKG_CHECK_MODULES([SYSTEMD], [libsystemd])
PKG_CHECK_MODULES([CHECK], [check >= 0.15])
AC_CHECK_LIB([csv], [csv_init], [AC_SUBST([CSV_LIBS], [-lcsv])],
  [AC_MSG_ERROR([libcsv is missing; run ./quickstart deps])])
AC_CHECK_LIB([unistring], [u8_check], [AC_SUBST([UNISTRING_LIBS], [-lunistring])],
  [AC_MSG_ERROR([libunistring is missing; run ./quickstart deps])])
AC_CHECK_PROG([PROTOC_C], [protoc-c], [protoc-c])
AS_IF([test -z "$PROTOC_C"], [AC_MSG_ERROR([protoc-c is missing; run ./quickstart deps])])

# Not where pkg-config says: `make install` must write nothing outside the prefix.
AC_ARG_WITH([systemdsystemunitdir],
  [AS_HELP_STRING([--with-systemdsystemunitdir=DIR], [for the unit @<:@PREFIX/lib/systemd/system@:>@])],
  [], [with_systemdsystemunitdir='${prefix}/lib/systemd/system'])
AC_SUBST([systemdsystemunitdir], [$with_systemdsystemunitdir])

WARN_CFLAGS="-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wvla -Wundef"
WARN_CFLAGS="$WARN_CFLAGS -Wstrict-prototypes -Wmissing-prototypes"
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings errors])])
AS_IF([test "$enable_werror" = yes], [WARN_CFLAGS="$WARN_CFLAGS -Werror"])
AC_SUBST([WARN_CFLAGS])

AC_ARG_ENABLE([sanitizers], [AS_HELP_STRING([--enable-sanitizers], [build with ASan and UBSan])])
AC_ARG_ENABLE([fuzzing],
  [AS_HELP_STRING([--enable-fuzzing], [build the libFuzzer targets too; needs CC=clang])])
AM_CONDITIONAL([FUZZING], [test "$enable_fuzzing" = yes])
AS_IF([test "$enable_sanitizers" = yes || test "$enable_fuzzing" = yes],
  [SANITIZE_FLAGS="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"])
AS_IF([test "$enable_fuzzing" = yes], [SANITIZE_FLAGS="$SANITIZE_FLAGS -fsanitize=fuzzer-no-link"])
AC_SUBST([SANITIZE_FLAGS])

AC_CONFIG_FILES([Makefile lib/cmass.pc])
AC_OUTPUT
