#!/usr/bin/env bash
# Builds Spring, Keycloak and ASP.NET Core into .cache/real-servers. What is fetched is kept there.
set -euo pipefail
cd "$(dirname "$0")/servers"
built=$(cd ../../.. && pwd)/.cache/real-servers

maven() {
  mvn --batch-mode --quiet "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:$1" "${@:2}"
}

# Takes a folder's name, a version of Spring Boot, and the classes that have a `main`.
build_spring() {
  local folder=$built/$1 version=$2
  local wanted="$version $(cksum <spring/pom.xml)"
  if [ "$(cat "$folder/fetched" 2>/dev/null)" != "$wanted" ]; then
    rm -rf "$folder"
    maven copy-dependencies --file spring -Dboot.version="$version" -DoutputDirectory="$folder/lib"
    echo "$wanted" >"$folder/fetched"
  fi
  rm -rf "$folder/classes"
  cp -r spring/resources "$folder/classes"
  javac -parameters -proc:none -cp "$folder/lib/*" -sourcepath spring -d "$folder/classes" \
    $(printf 'spring/checks/%s.java ' "${@:3}")
}

build_spring spring-4 4.2.0 SessionServer SpaSessionServer JwtServer
build_spring spring-3 3.5.16 SessionServer CookieSessionServer

keycloak=26.7.3
if [ "$(cat "$built/keycloak/fetched" 2>/dev/null)" != "$keycloak" ]; then
  rm -rf "$built/keycloak"
  mkdir -p "$built/keycloak"
  maven copy -Dartifact="org.keycloak:keycloak-quarkus-dist:$keycloak:tar.gz" -DoutputDirectory="$built"
  tar -xf "$built/keycloak-quarkus-dist-$keycloak.tar.gz" -C "$built/keycloak" --strip-components=1
  rm "$built/keycloak-quarkus-dist-$keycloak.tar.gz"
  "$built/keycloak/bin/kc.sh" build --db=dev-file >/dev/null
  echo "$keycloak" >"$built/keycloak/fetched"
fi

# The SDK would otherwise need ICU, which not every machine has.
export DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1
DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE=1 DOTNET_NOLOGO=1 \
  DOTNET_GENERATE_ASPNET_CERTIFICATE=false dotnet build asp-net --verbosity quiet \
  --disable-build-servers --artifacts-path "$built/asp-net"
