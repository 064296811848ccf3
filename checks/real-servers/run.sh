#!/usr/bin/env bash
# Puts the docs' recipes through one list of checks against real servers. It needs the root's
# `npm ci`, and the programs that .ci/run installs. Arguments go to Playwright.
set -euo pipefail
cd "$(dirname "$0")/../.."
export PATH="$PWD/node_modules/.bin:$PWD/.cache/dotnet/lib/dotnet:$PATH"
here=checks/real-servers

stop() {
  echo "$*" >&2
  exit 1
}

if ! /usr/bin/python3 -c 'import fastapi, flask_cors, flask_jwt_extended, multipart, rest_framework_simplejwt, uvicorn' ||
  ! command -v php >/dev/null || ! command -v puma >/dev/null; then
  stop "Install the Python, PHP and Ruby packages of Debian that .ci/run lists."
fi
if ! command -v javac >/dev/null || ! command -v mvn >/dev/null; then
  stop "The Java servers need a JDK, version 17 or later, and Maven." \
    "On Debian: apt-get install default-jdk-headless maven"
fi
bash "$here/need-jdk.sh"
bash "$here/need-dotnet.sh"

bash "$here/build-node.sh"
bash "$here/build.sh"
NG_CLI_ANALYTICS=false ng build harness
playwright test --config "$here/playwright.config.ts" "$@"
