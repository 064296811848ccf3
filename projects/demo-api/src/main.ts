import { DEMO_ACCOUNTS } from './install.ts';
import { startDemoApi } from './server.ts';
import { settingsAloneFrom, settingsFrom } from './settings.ts';

/** Returns what to tell the user. */
async function startWithApp(appFolder: string | undefined): Promise<string> {
  const { url } = await startDemoApi({ ...settingsFrom(process.env), appFolder });
  return `${appFolder ? 'The sample app and its API are' : 'The API is'} at ${url}`;
}

/** Returns what to tell the user. */
async function startAlone(): Promise<string> {
  const settings = settingsAloneFrom(process.env);
  const { port } = new URL((await startDemoApi(settings)).url);
  const callers = settings.appOrigins.join(', ') || 'no other origin';
  // Not 127.0.0.1: for a page on localhost that is another site, whose cookie it cannot use.
  return `The API is at http://localhost:${port} and allows pages from ${callers}`;
}

try {
  const argument = process.argv.at(2);
  console.log(`\n${await (argument === '--alone' ? startAlone() : startWithApp(argument))}\n`);
  for (const { email, password, roles } of DEMO_ACCOUNTS) {
    console.log(`  ${email.padEnd(20)}password ${password.padEnd(13)}roles ${roles.join(', ')}`);
  }
  if (!process.env['DATABASE_URL']) {
    console.log(
      '\nThe data is in memory, and is lost when this stops. To keep it, set DATABASE_URL.',
    );
  }
} catch (thrown) {
  const { code, message } = thrown as NodeJS.ErrnoException;
  const fix = code === 'EADDRINUSE' ? '. Set PORT to a free port.' : '';
  console.error(`The demo API could not start: ${message || code}${fix}`);
  process.exit(1);
}
