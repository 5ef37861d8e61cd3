#!/usr/bin/env bash
# Runs the README's two commands on a copy of this checkout, in a Debian 13 that debootstrap makes
# from this machine's own mirror. It needs root.
#
#   .ci/debian_13.sh [FOLDER [COMMAND...]]
#
# FOLDER (default build/debian-13) keeps the system and its build, so a second run compiles only
# what has changed. A COMMAND runs in the copy, in place of those two.
set -euo pipefail
root=$(realpath --canonicalize-missing "${1:-$(dirname "$0")/../build/debian-13}")
cd "$(dirname "$0")/.."
command=("${@:2}")
((${#command[@]})) || command=(sh -c 'tools/demo.sh && tools/test.sh')

tools/setup.sh bootstrap
# debootstrap removes its own folder when it has finished.
if [[ ! -f $root/etc/debian_version || -d $root/debootstrap ]]; then
  # shellcheck disable=SC2016 # the field is apt's
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' \
    "Release: $(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" | sed -n 1p)
  debootstrap --variant=minbase trixie "$root" "${mirror:?apt names no mirror of Debian}"
fi
cp --dereference /etc/resolv.conf /etc/hosts "$root/etc"

# Only a file whose contents differ gets a new time, whichever checkout it comes from.
rsync --recursive --links --perms --checksum --delete --exclude=/.git --exclude-from=.gitignore \
  ./ "$root/kith"

# The mounts are private to this process, so they end with it, and removing FOLDER is always safe.
# shellcheck disable=SC2016 # the inner shell expands these
unshare --mount sh -ec '
  for folder in dev proc sys; do mount --rbind "/$folder" "$0/$folder"; done
  exec chroot "$0" env --ignore-environment --chdir=/kith HOME=/root LANG=C.UTF-8 \
    PATH=/usr/sbin:/usr/bin "$@"' "$root" "${command[@]}"
