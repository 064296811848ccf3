import { delimiter, join } from 'node:path';

/** Where `build.sh` puts the Java and .NET servers. */
export const BUILT = join(import.meta.dirname, '../../.cache/real-servers');

export const python = (...values) => ['/usr/bin/python3', '-B', ...values];
export const node = (...values) => [process.execPath, ...values];
export const aspNet = (setup) => ['dotnet', `${BUILT}/asp-net/bin/server/debug/server.dll`, setup];

export function spring(major: 3 | 4, main: string, ...values) {
  const paths = ['classes', 'lib/*'].map((path) => `${BUILT}/spring-${major}/${path}`);
  const quickStart = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
  return ['java', ...quickStart, '-cp', paths.join(delimiter), `checks.${main}`, ...values];
}
