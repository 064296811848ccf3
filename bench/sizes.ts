import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

export interface Bundle {
  readonly code: string;
  readonly gzipped: number;
}

export const CORE: string[] = ['provideAuth', 'authInterceptor', 'authGuard', 'AuthService'];

/** What a production build keeps of a package for these imports, with Angular and RxJS left out. */
export function bundleOf(from: string, names: string[]): Bundle {
  const entry = '.cache/size/main.ts';
  mkdirSync('.cache/size', { recursive: true });
  writeFileSync(entry, `import { ${names.join()} } from '${from}';\nconsole.log(${names.join()});`);
  execFileSync(process.execPath, [
    'node_modules/@angular/cli/bin/ng.js',
    'build',
    'bench',
    '-c',
    'size',
  ]);
  const code = readFileSync('dist/size/browser/main.js', 'utf8');
  return { code, gzipped: gzipSync(code, { level: 9 }).length };
}

/** Each part's share of the core's minified bytes, in per cent. */
export function sharesOfCore(): Record<string, number> {
  const { metafile } = buildSync({
    stdin: { contents: `export { ${CORE.join()} } from 'ngx-jwt-session';`, resolveDir: '.' },
    external: ['@angular/*', 'rxjs'],
    format: 'esm',
    bundle: true,
    minify: true,
    define: { ngDevMode: 'false', ngServerMode: 'false' },
    metafile: true,
    write: false,
  });
  const [{ inputs, bytes }] = Object.values(metafile.outputs);
  const shares: Record<string, number> = {};
  for (const [path, { bytesInOutput }] of Object.entries(inputs)) {
    const part = /(?:src|node_modules)\/((?:core\/(?=.*\/))?[\w-]+)/.exec(path)?.[1];
    if (part && bytesInOutput) shares[part] = (shares[part] ?? 0) + (100 * bytesInOutput) / bytes;
  }
  return Object.fromEntries(
    Object.entries(shares).map(([part, share]) => [part, Math.round(share)]),
  );
}
