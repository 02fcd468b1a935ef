#!/bin/bash
# What the actions share. remote.py sends every script of this folder to a host, in the order of
# their names, and then calls one action. Under the prefix are:
#
#   releases/RELEASE/atoll
#   nodes/NAME/current/     where the node runs: its files, and a link to its program
#   nodes/NAME/next/        the same, staged and checked
#   nodes/NAME/previous/    the same, before the last change
#   nodes/NAME/stale        present if current/ has changed since the node started
#   nodes/NAME/pid, log     on a host without systemd
set -euo pipefail
: "${role:?}" "${name:?}" "${address:?}" "${port:?}" "${prefix:?}" "${data:?}"
export LC_ALL=C PATH=$PATH:/usr/sbin:/sbin
umask 022
cd /
home=$prefix/nodes/$name

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

fact() {
  printf 'atoll-fact %s %s\n' "$1" "${2:-}"
}

is_root() {
  ((EUID == 0))
}

# Replaces this shell. Root runs nodes as the user atoll, and anyone else as themselves.
become() {
  if is_root; then set -- setpriv --reuid atoll --regid atoll --init-groups --no-new-privs "$@"; fi
  exec "$@" </dev/null
}

# run_atoll FOLDER ARGUMENT...: as the node would run it.
run_atoll() (
  cd "$home/$1"
  shift
  become ./atoll "$@"
)

# The folder that has the files with which the node last started.
as_started() {
  if [[ -e $home/stale ]]; then echo previous; else echo current; fi
}

protocol_of() {
  run_atoll "$1" --version | sed -n 's/^protocol //p'
}

check_installed() {
  [[ -e $home/current/atoll ]] || fail "not installed in $prefix; run install first"
}
