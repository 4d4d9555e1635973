#!/bin/sh
# Build a Debian 13 chroot holding a Blender that opens a window (the bpy module does not), and install
# the tools that click on it. Needs root on Debian or Ubuntu. Does nothing when all is there already.
#   build_blender.sh FOLDER
set -eu
root=$1
export DEBIAN_FRONTEND=noninteractive

if ! { command -v debootstrap && command -v Xvfb && command -v xdotool && command -v import; } >/dev/null; then
    apt-get update -qq || true
    apt-get install -y -qq --no-install-recommends debootstrap debian-archive-keyring xvfb xdotool imagemagick
fi
[ -e "$root/.complete" ] && exit 0

# The machine's own Debian mirror; elsewhere this is empty and debootstrap picks its default.
mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)}
if [ ! -e "$root/.bootstrapped" ]; then
    mkdir -p "$root"
    debootstrap --variant=minbase trixie "$root" $mirror
    touch "$root/.bootstrapped"
fi
chroot "$root" apt-get install -y -qq --no-install-recommends -o Dpkg::Options::=--force-unsafe-io \
    blender libgl1-mesa-dri libglx-mesa0 libgl1 libegl1 libgles2 python3-numpy python3-requests
chroot "$root" apt-get clean
touch "$root/.complete"
