#!/bin/sh
# Starts descendants that are each hard to end in their own way. Prints their pids, then "ready", then becomes "$@".
# None of them holds the output, so that this gives no clue to them.
trap '' TERM
sleep 60 >/dev/null 2>&1 &
echo "pid $! ignores SIGTERM"
trap - TERM

sleep 60 >/dev/null 2>&1 &
echo "pid $! is a plain child"

if [ -z "$ONLY_ATTACHED" ]; then
  (sleep 60 >/dev/null 2>&1 & echo "pid $! is an orphan")
  echo "$(setsid -f sh -c 'trap "" TERM; echo "pid $$ called setsid"; exec sleep 60 >/dev/null' 2>/dev/null)"
fi

echo "pid $$ is the command"
echo ready
[ $# -gt 0 ] || set -- sleep 60
exec "$@"
