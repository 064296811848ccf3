import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = [
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'chrome.exe',
];
const MAC_CHROME = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

/** Keeps the browser from calling home. */
export const QUIET_FLAGS: string[] = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
  '--no-first-run',
];

/** For launchers other than Playwright, which sees to the sandbox itself. Root cannot have one. */
export const SANDBOX_FLAGS: string[] = process.getuid?.() === 0 ? ['--no-sandbox'] : [];

export function findOnPath(names: string[]): string | undefined {
  const folders = (process.env['PATH'] ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** `CHROME_BIN`, else a browser on `PATH`, else on Linux the headless shell from npm. */
export async function findChromium(): Promise<string> {
  const named = process.env['CHROME_BIN'];
  if (named && !existsSync(named)) throw new Error(`CHROME_BIN is ${named}, which does not exist.`);
  const installed = named || findOnPath(NAMES) || [MAC_CHROME].find(existsSync);
  if (installed) return installed;
  if (process.platform === 'linux' && process.arch === 'x64') {
    const { default: packaged } = await import('@sparticuz/chromium');
    return packaged.executablePath();
  }
  throw new Error('No browser was found. Install Chrome or Chromium, or point CHROME_BIN at one.');
}
