#!/bin/bash
# The actions that put a node's files on its host, and take them off.
: "${role:?}" "${prefix:?}" "${data:?}" "${home:?}"

make_folder() {
  mkdir -p -- "$1" 2>/dev/null && [[ -w $1 ]] && return
  if is_root; then fail "cannot write to $1: $(mkdir -p -- "$1" 2>&1 || true)"; fi
  fail "$(id -un) cannot write to $1, and has no sudo without a password." \
    "Log in as root, or set prefix and data to folders of that user."
}

# Prints the entries of a package's Depends that no installed package is named after, or provides.
missing_packages() {
  local installed entry choice
  local -a entries choices
  installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package} ${Provides}\n' |
    sed -n 's/^installed //p' | tr ', ' '\n')
  IFS=, read -ra entries <<<"$1"
  for entry in "${entries[@]}"; do
    IFS='|' read -ra choices <<<"$entry"
    for choice in "${choices[@]}"; do
      read -r choice _ <<<"$choice"
      if grep -qxF "$choice" <<<"$installed"; then continue 2; fi
    done
    echo "${entry# }"
  done
}

install_libraries() {
  local missing
  is_root && command -v apt-get >/dev/null || return 0
  missing=$(missing_packages "$1" | paste -sd ,)
  [[ -n $missing ]] || return 0
  export DEBIAN_FRONTEND=noninteractive
  # An unreachable third-party source fails the update, and Debian's own may still serve.
  apt-get -qq update >&2 || true
  apt-get -qq -o DPkg::Lock::Timeout=600 satisfy --yes --no-install-recommends --no-remove \
    "$1" >&2 || fail "apt-get could not install: $missing"
}

# receive_release RELEASE DIGEST ARCHITECTURE DEPENDS, with the program on standard input.
receive_release() {
  local folder=$prefix/releases/$1 problem
  if command -v dpkg >/dev/null && [[ $(dpkg --print-architecture) != "$3" ]]; then
    fail "the package is for $3, and this host is $(dpkg --print-architecture)"
  fi
  make_folder "$folder"
  cat >"$folder/partial"
  [[ $(sha256sum <"$folder/partial") == "$2 "* ]] || fail "the program arrived damaged"
  chmod 755 "$folder/partial"
  install_libraries "$4" </dev/null
  problem=$("$folder/partial" --version 2>&1 </dev/null) ||
    fail "the program does not run here: $problem" "It needs the Debian packages: $4"
  sync "$folder/partial"
  mv "$folder/partial" "$folder/atoll"
}

prepare_data() {
  if is_root && ! getent passwd atoll >/dev/null; then
    useradd --system --user-group --home-dir /var/lib/atoll --shell /usr/sbin/nologin atoll
  fi
  if [[ ! -d $data ]]; then
    make_folder "$data"
    chmod 700 "$data"
  elif [[ ! -e $data/ATOLL && -n $(find "$data/" -mindepth 1 ! -name lost+found) ]]; then
    fail "$data holds files, and is no directory of Atoll"
  fi
  if is_root && [[ $(stat -c %U "$data") != atoll ]]; then chown -hR atoll: "$data"; fi
  (become test -w "$data") || fail "the node's user cannot write to $data; check the folders above"
}

# next_differs FOLDER live|new. A master has no need to restart for the layout that it has.
next_differs() {
  local file ignored='^$'
  if [[ $2 == live ]]; then ignored='^(slaves|replicas) = '; fi
  [[ $(readlink "$home/next/atoll") == "$(readlink "$home/$1/atoll")" ]] || return 0
  for file in "$home"/next/*; do
    if [[ -L $file ]]; then continue; fi
    [[ $(grep -Ev "$ignored" "$file") == "$(grep -sEv "$ignored" "$home/$1/${file##*/}")" ]] ||
      return 0
  done
  return 1
}

# stage RELEASE live|new FILE TEXT FILE TEXT...: "live" if the files have the master's own layout.
stage() {
  local release=$1 layout=$2 problem
  shift 2
  make_folder "$home"
  prepare_data
  rm -rf "$home/next"
  mkdir "$home/next"
  ln -s "../../../releases/$release/atoll" "$home/next/atoll"
  umask 077
  while (($# > 0)); do
    printf %s "$2" >"$home/next/$1"
    if is_root && [[ $1 != unit ]]; then chown atoll: "$home/next/$1"; fi
    shift 2
  done
  if ! problem=$(run_atoll next "$role" --config atoll.conf --check-config 2>&1); then
    rm -rf "$home/next"
    fail "its settings are refused: ${problem%%$'\nSee: '*}"
  fi
  fact protocol "$(protocol_of next)"
  if next_differs current "$layout"; then fact changed; fi
  if next_differs "$(as_started)" "$layout"; then
    fact stale
    : >"$home/next/.stale"
  fi
}

# Moves the files one by one, since a running node stands in current/.
activate() {
  mkdir -p "$home/current"
  if [[ ! -e $home/stale ]]; then
    rm -rf "$home/previous"
    cp -a "$home/current" "$home/previous"
  fi
  if [[ -e $home/next/.stale ]]; then : >"$home/stale"; fi
  sync -- "$home"/next/*
  mv -f "$home"/next/* "$home/current/"
  if [[ ! -e $home/next/.stale ]]; then rm -f "$home/stale"; fi
  rm -rf "$home/next"
  register
}

revert() {
  [[ -e $home/previous/atoll ]] || fail "it has no former release and settings to go back to"
  rm -rf "$home/next"
  cp -a "$home/previous" "$home/next"
  activate
}

# Deletes the releases to which no node links.
prune_releases() {
  local folder used
  used=$(find "$prefix/nodes" -name atoll -type l -printf '%l\n' 2>/dev/null || true)
  for folder in "$prefix"/releases/*; do
    [[ $used == *"/releases/${folder##*/}/"* ]] || rm -rf "$folder"
  done
}

# remove keep|delete
remove() {
  stop
  unregister
  rm -rf "$home"
  prune_releases
  if [[ $1 == delete && -e $data/ATOLL ]]; then
    # The marker goes last, so that another try would finish the work.
    find "$data/" -xdev -mindepth 1 ! -name ATOLL ! -name lost+found -delete
    rm "$data/ATOLL"
  fi
  rmdir "$data" "$prefix/nodes" "$prefix/releases" "$prefix" 2>/dev/null || true
  if [[ -e $data/ATOLL ]]; then fact kept; fi
}
