import { delimiter, join } from 'node:path';

/** Where `build.sh` puts the Java and .NET servers. */
export const BUILT = join(import.meta.dirname, '../../.cache/real-servers');

export const python = (...values) => ['/usr/bin/python3', '-B', ...values];
export const node = (...values) => [process.execPath, ...values];
export const nestjs = (server, ...values) => node(`node_modules/.cache/${server}.mjs`, ...values);
export const aspNet = (setup) => ['dotnet', `${BUILT}/asp-net/bin/server/debug/server.dll`, setup];

function java(program: string, folder: string, main: string) {
  const paths = ['classes', 'lib/*'].map((path) => `${BUILT}/${folder}/${path}`);
  const quickStart = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
  return [program, ...quickStart, '-cp', paths.join(delimiter), main];
}

export const spring = (major: 3 | 4, main: string, ...values) => [
  ...java('java', `spring-${major}`, `checks.${main}`),
  ...values,
];
export const jhipster = (authentication: 'jwt' | 'session') =>
  java(`${BUILT}/../jdk/bin/java`, `jhipster-${authentication}`, 'checks.jhipster.ChecksApp');
