import { DEMO_ACCOUNTS } from './install.ts';
import { startDemoApi } from './server.ts';
import { settingsFrom } from './settings.ts';

try {
  const appFolder = process.argv.at(2);
  const { url } = await startDemoApi({ ...settingsFrom(process.env), appFolder });
  console.log(`\n${appFolder ? 'The sample app and its API are' : 'The API is'} at ${url}\n`);
  for (const { email, password, roles } of DEMO_ACCOUNTS) {
    console.log(`  ${email.padEnd(20)}password ${password.padEnd(13)}roles ${roles.join(', ')}`);
  }
} catch (thrown) {
  const { code, message } = thrown as NodeJS.ErrnoException;
  const mend = code === 'EADDRINUSE' ? '. Set PORT to a free port.' : '';
  console.error(`The demo API could not start: ${message || code}${mend}`);
  process.exit(1);
}
