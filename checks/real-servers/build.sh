#!/usr/bin/env bash
# Builds the Java and .NET servers into .cache/real-servers. What is fetched is kept there.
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

build_spring spring-4 4.2.0 SessionServer SpaSessionServer NoCsrfSessionServer JwtServer
build_spring spring-3 3.5.16 SessionServer CookieSessionServer

# Takes a type of authentication. --skip-checks keeps the generator from looking for a newer version.
build_jhipster() {
  local folder=$built/jhipster-$1 generator=$built/jhipster-generator
  local options=(--defaults --auth "$1" --base-name checks --package-name checks.jhipster
    --skip-client --dev-database-type h2Memory --cache-provider no
    --no-insight --skip-checks --skip-git --skip-install --skip-commit-hook --force)
  local wanted="${options[*]} $(cksum <jhipster/package-lock.json)"
  if [ "$(cat "$folder/fetched" 2>/dev/null)" != "$wanted" ]; then
    rm -rf "$folder"
    mkdir -p "$folder" "$generator"
    cp jhipster/package*.json "$generator"
    (cd "$generator" && npm ci --ignore-scripts --no-audit --no-fund)
    (cd "$folder" && "$generator/node_modules/.bin/jhipster" app "${options[@]}" &>log) ||
      { cat "$folder/log" >&2 && exit 1; }
    # The generated project would also run formatters and reports, which take long to fetch.
    maven copy-dependencies --file "$folder" -DincludeScope=runtime -DoutputDirectory="$folder/lib" \
      -DexcludeArtifactIds=spring-boot-devtools,spring-boot-docker-compose
    echo "$wanted" >"$folder/fetched"
  fi
  rm -rf "$folder/classes"
  cp -r "$folder/src/main/resources" "$folder/classes"
  cp jhipster/application-checks.properties "$folder/classes/config"
  sed -i.template 's/@spring.profiles.active@/prod,secret-samples,checks/' "$folder/classes/config/application.yml"
  find "$folder/src/main/java" jhipster -name '*.java' -exec \
    "$built/../jdk/bin/javac" -parameters -proc:none -nowarn -cp "$folder/lib/*" -d "$folder/classes" {} +
}

build_jhipster jwt
build_jhipster session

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
