import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';

/** Runs `ng serve` in `app`, on a free port of loopback, for as long as `use` takes. */
export async function withDevServer(app, env, use: (url: string) => Promise<void>) {
  const words = ['node_modules/@angular/cli/bin/ng.js', 'serve', '--host=127.0.0.1', '--port=0'];
  const server = spawn(process.execPath, words, { cwd: app, env });
  const exited = once(server, 'exit');
  let output = '';
  const listening = new Promise<string>((resolve, reject) => {
    const read = (chunk) => {
      output += chunk;
      const text = stripVTControlCharacters(output);
      const url = /(http:\/\/127\.0\.0\.1:\d+)\//.exec(text)?.[1];
      if (url) resolve(url);
      else if (text.includes('generation failed')) reject(new Error(text));
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    exited.then(() => reject(new Error(output)), reject);
  });
  try {
    await use(await listening);
  } finally {
    server.kill();
    await exited;
  }
}
