#!/usr/bin/env bash
# Runs a command with TEST_DATABASE_URL naming a throw-away PostgreSQL server on loopback.
set -euo pipefail

bin=$(find /usr/lib/postgresql -name pg_ctl -printf '%h\n' | sort -V | tail -n 1)
folder=$(mktemp -d)
port=$(node -e 'const s = net.createServer().listen(0, "127.0.0.1", () => (console.log(`${s.address().port}`), s.close()))')
as_owner=()
if [ "$(id -u)" = 0 ]; then
  chown postgres "$folder"
  as_owner=(runuser -u postgres --)
fi
pg() { (cd "$folder" && "${as_owner[@]}" "$bin/$1" -D "$folder/data" "${@:2}" >/dev/null); }

trap 'pg pg_ctl -m immediate stop; rm -rf "$folder"' EXIT
pg initdb --auth=trust --username=demo --encoding=UTF8
pg pg_ctl -w -l "$folder/log" -o "-h 127.0.0.1 -p $port -k $folder" start
TEST_DATABASE_URL="postgres://demo@127.0.0.1:$port/postgres" "$@"
