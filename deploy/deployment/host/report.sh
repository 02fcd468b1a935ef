#!/bin/bash
# The actions that only look.
: "${address:?}" "${prefix:?}" "${data:?}" "${home:?}" "${unit:?}"

setting() {
  sed -n "s/^$1 = \"\(.*\)\"\$/\1/p" "$home/current/atoll.conf"
}

inspect() {
  local link
  fact supervisor "$(has_systemd && echo systemd || echo 'pid file')"
  fact releases "$(find "$prefix/releases" -name atoll -type f -printf '%P\n' 2>/dev/null |
    cut -d / -f 1 | paste -sd ' ')"
  if [[ -n $(node_pid) ]]; then fact running; fi
  if [[ -e $home/stale ]]; then fact stale; fi
  if [[ -e $data/ATOLL ]]; then fact data; fi
  [[ -e $home/current/atoll && -e $home/current/unit ]] || return 0
  [[ -r $home/current/ca.pem ]] || fail "$(id -un) cannot read $home, which another user installed"
  link=$(readlink "$home/current/atoll")
  fact release "$(basename "${link%/atoll}")"
  fact protocol "$(protocol_of "$(as_started)" 2>/dev/null)"
  fact authority "$(sha256sum <"$home/current/ca.pem" | cut -d ' ' -f 1)"
  fact slaves "$(setting slaves)"
  fact replicas "$(setting replicas)"
}

store_status() {
  local status
  local -a ask=(status --json --server "$address" --tls-ca ca.pem --token-file admin.token)
  # A master knows only the tokens that it was started with.
  status=$({ [[ -e $home/stale ]] && run_atoll previous "${ask[@]}" 2>/dev/null; } ||
    run_atoll current "${ask[@]}")
  fact status "${status//$'\n'/}"
}

# show_log LINES [-f]
show_log() {
  check_installed
  if has_systemd; then
    journalctl --quiet --no-pager --output cat --unit "$unit" --lines "$@"
  elif [[ -e $home/log ]]; then
    tail -n "$@" "$home/log"
  fi
}

# With no terminal, nothing but the end of its input tells a command that ssh has gone.
follow_log() {
  check_installed
  set -m
  show_log "$1" -f </dev/null &
  cat >/dev/null
  kill -- "-$!" 2>/dev/null || true
}
