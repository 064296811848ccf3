#!/usr/bin/env bash
# Makes sure that .cache/jdk is a JDK of version 21 or later, which JHipster needs and Debian 12
# lacks. It links to one that is installed, or with --install fetches one from conda-forge.
set -euo pipefail
cache=$(cd "$(dirname "$0")/../.." && pwd)/.cache
is_new_enough() { "$1/bin/javac" --release 21 --version >/dev/null 2>&1; }
link() { mkdir -p "$cache" && ln -sfn "$1" "$cache/jdk"; }
if is_new_enough "$cache/jdk"; then exit; fi

on_path=$(readlink -f "$(command -v javac)" || true)
for folder in "${JAVA_HOME:-}" "${on_path%/bin/javac}" /usr/lib/jvm/*; do
  if [ -n "$folder" ] && is_new_enough "$folder"; then
    link "$folder"
    exit
  fi
done

if [ "${1:-}" = --install ] && command -v micromamba >/dev/null; then
  micromamba create --yes --quiet --prefix "$cache/openjdk" --channel conda-forge openjdk=21
  link openjdk/lib/jvm
  exit
fi
echo "The JHipster servers need a JDK, version 21 or later. Set JAVA_HOME to one, or install" \
  "micromamba and run: bash checks/real-servers/need-jdk.sh --install" >&2
exit 1
