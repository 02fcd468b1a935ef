#!/bin/bash
# The actions that start and stop a node: under systemd, or else as a detached process.
: "${role:?}" "${name:?}" "${port:?}" "${home:?}"
unit=atoll-$name.service
unit_file=/etc/systemd/system/$unit
start_seconds=300
log_limit_bytes=$((16 << 20))

has_systemd() {
  is_root && [[ -d /run/systemd/system ]]
}

# A text that no other process ever has, although its number is reused. Nothing if it has ended.
identity() {
  local status
  local -a fields
  { status=$(<"/proc/$1/stat"); } 2>/dev/null || return 0
  read -ra fields <<<"${status##*) }"
  # A zombie that has threads left is still ending, and may hold its port and its lock.
  [[ ${fields[0]} != Z || ${fields[17]} != 1 ]] || return 0
  echo "$1 ${fields[19]} $(</proc/sys/kernel/random/boot_id)"
}

# Nothing if the node does not run.
node_pid() {
  local recorded
  if has_systemd; then
    systemctl show --property MainPID --value "$unit" | sed '/^0$/d'
  elif [[ -s $home/pid ]]; then
    recorded=$(<"$home/pid")
    if [[ $(identity "${recorded%% *}") == "$recorded" ]]; then echo "${recorded%% *}"; fi
  fi
}

# Whether this very process listens on the node's port, which a master opens last.
listens() {
  local held listening
  held=$(find "/proc/$1/fd" -lname 'socket:*' -printf '%l\n' 2>/dev/null)
  listening=$(cat /proc/net/tcp /proc/net/tcp6 2>/dev/null |
    awk -v port="$(printf ':%04X$' "$port")" '$2 ~ port && $4 == "0A" { print "socket:[" $10 "]" }')
  [[ -n $listening ]] && grep -qxF "$listening" <<<"$held"
}

register() {
  if has_systemd && [[ $(<"$home/current/unit") != "$(cat "$unit_file" 2>/dev/null)" ]]; then
    install -m 644 "$home/current/unit" "$unit_file"
    systemctl daemon-reload
  fi
}

unregister() {
  if has_systemd && [[ -e $unit_file ]]; then
    systemctl reset-failed "$unit" 2>/dev/null || true
    rm "$unit_file"
    systemctl daemon-reload
  fi
}

detach() {
  if [[ -e $home/log ]] && (($(stat -c %s "$home/log") > log_limit_bytes)); then
    mv "$home/log" "$home/log.1"
  fi
  (
    umask 077
    cd "$home/current" || exit
    exec >>"$home/log" 2>&1
    become setsid ./atoll "$role" --config atoll.conf
  ) >/dev/null 2>&1 &
  identity $! >"$home/pid"
}

start() {
  local pid starting=false deadline=$((SECONDS + start_seconds))
  check_installed
  if has_systemd; then systemctl --quiet enable "$unit"; fi
  if [[ -z $(node_pid) ]]; then
    if has_systemd; then systemctl restart "$unit" || true; else detach; fi
    fact started
    starting=true
  fi
  pid=$(node_pid)
  until [[ -n $pid ]] && listens "$pid"; do
    if [[ -z $pid || -z $(identity "$pid") ]]; then
      stop
      fail "it ended as it started. Its log ends with:" "$(show_log 8)"
    fi
    ((SECONDS < deadline)) || fail "it runs, and does not listen after $start_seconds seconds"
    sleep 0.05
  done
  if $starting; then rm -f "$home/stale"; fi
}

stop() {
  local pid deadline
  pid=$(node_pid)
  if has_systemd; then
    if [[ -e $unit_file ]]; then systemctl --quiet disable --now "$unit"; fi
  elif [[ -n $pid ]]; then
    deadline=$((SECONDS + $(sed -n 's/^TimeoutStopSec=//p' "$home/current/unit")))
    # The second signal wakes a frozen node, so that it can act on the first.
    kill -TERM "$pid"
    kill -CONT "$pid" 2>/dev/null || true
    while [[ -n $(node_pid) ]]; do
      ((SECONDS < deadline + 30)) || fail "process $pid does not end, even when killed"
      ((SECONDS < deadline)) || kill -KILL "$pid" 2>/dev/null || true
      sleep 0.05
    done
  fi
  rm -f "$home/pid"
  if [[ -n $pid ]]; then fact stopped; fi
}
