#!/usr/bin/env bash
# Puts the docs' recipes through one list of checks against real servers. It needs the root's
# `npm ci`, and the Debian packages that .ci/run installs. Arguments go to Playwright.
set -euo pipefail
cd "$(dirname "$0")/../.."
export PATH="$PWD/node_modules/.bin:$PATH"
here=checks/real-servers

if ! /usr/bin/python3 -c 'import fastapi, flask_cors, flask_jwt_extended, multipart, rest_framework_simplejwt, uvicorn' ||
  ! command -v php puma >/dev/null; then
  echo "Install the Python, PHP and Ruby packages of Debian that .ci/run lists." >&2
  exit 1
fi

(cd "$here" && npm ci --ignore-scripts --no-audit --no-fund)
# Node cannot run decorators by itself.
esbuild "$here/servers/nestjs.ts" --log-level=warning --outfile="$here/node_modules/.cache/nestjs.mjs"
NG_CLI_ANALYTICS=false ng build harness
playwright test --config "$here/playwright.config.ts" "$@"
