#!/usr/bin/env bash
# Installs and builds the servers that need only Node.
set -euo pipefail
cd "$(dirname "$0")"

npm ci --ignore-scripts --no-audit --no-fund
# Node cannot run decorators by itself.
../../node_modules/.bin/esbuild servers/nestjs.ts servers/nestjs-graphql.ts --log-level=warning \
  --outdir=node_modules/.cache --out-extension:.js=.mjs
