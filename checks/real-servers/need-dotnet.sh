#!/usr/bin/env bash
# Succeeds if the .NET 10 SDK is on the PATH or in .cache/dotnet. Debian has no package of it, so
# with --install it is fetched from conda-forge into that folder.
set -euo pipefail
folder=$(cd "$(dirname "$0")/../.." && pwd)/.cache/dotnet
sdks=$(PATH="$folder/lib/dotnet:$PATH" dotnet --list-sdks 2>/dev/null || true)
if grep -q '^10\.' <<<"$sdks"; then exit; fi

if [ "${1:-}" = --install ] && command -v micromamba >/dev/null; then
  exec micromamba create --yes --quiet --prefix "$folder" --channel conda-forge \
    dotnet-sdk=10 dotnet-aspnetcore=10 dotnet-runtime=10
fi
echo "The ASP.NET Core server needs the .NET 10 SDK. Put its \`dotnet\` on the PATH, or install" \
  "micromamba and run: bash checks/real-servers/need-dotnet.sh --install" >&2
exit 1
