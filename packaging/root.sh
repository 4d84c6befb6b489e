# shellcheck shell=sh
# Clean Debian 12 systems in folders, so that the checks change nothing on this machine.
# Sourced by the scripts beside it. They need root and debootstrap.

project=$(cd "$(dirname "$0")/.." && pwd)
work=${CMASS_ROOTS:-/var/tmp/cmass-roots}

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

[ "$(id -u)" -eq 0 ] || fail "run this as root"
command -v debootstrap >/dev/null || fail "install debootstrap"
mkdir -p "$work"
[ "$(stat -c %u "$work")" -eq 0 ] || fail "$work must belong to root"

# Sets $root to the system of that name. One from an earlier run is kept, with its packages.
use_root() {
    root=$work/$1
    if [ ! -d "$work/base" ]; then
        debootstrap --variant=minbase bookworm "$work/base.part"
        mv "$work/base.part" "$work/base"
    fi
    [ -d "$root" ] && return
    cp -a "$work/base" "$root"
    printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
    chmod +x "$root/usr/sbin/policy-rc.d"
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"
    printf '127.0.0.1 localhost %s\n' "$(hostname)" >"$root/etc/hosts"
}

use_fresh_root() {
    rm -rf --one-file-system "${work:?}/$1"
    use_root "$1"
}

# Runs a shell command in $root. Its mounts and processes end with it.
in_root() {
    # shellcheck disable=SC2016 # The inner shell expands these.
    env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive \
        unshare --mount --pid --fork --kill-child sh -ec '
            mount --bind "$1" "$1"
            mount -t proc proc "$1/proc"
            mount --rbind /dev "$1/dev"
            exec chroot "$1" sh -ec "$2"' - "$root" "$1"
}

apt_install() {
    in_root "apt-get -qq update && apt-get -qq install --no-install-recommends $* >/dev/null"
}

# Puts the files that git tracks, as they are now, in /src/cmass.
copy_sources() {
    rm -rf "$root/src"
    mkdir -p "$root/src/cmass"
    git -C "$project" ls-files -z | tar -C "$project" --null -T - -c | tar -C "$root/src/cmass" -x
}
