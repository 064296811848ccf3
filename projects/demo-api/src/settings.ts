export interface Settings {
  readonly port: number;
  /** Without it, PostgreSQL runs inside the process and keeps nothing. */
  readonly databaseUrl?: string;
  readonly accessSeconds: number;
  readonly graceSeconds: number;
  /** Origins other than the server's own whose pages may call it. */
  readonly appOrigins: readonly string[];
  /** A built app to serve beside the API. */
  readonly appFolder?: string;
}

/** For the API without the sample app: it leaves port 4200 to `ng serve`, and lets that call it. */
export function settingsAloneFrom(env: NodeJS.ProcessEnv): Settings {
  return settingsFrom({
    ...env,
    PORT: env['PORT'] || '3000',
    APP_ORIGINS: env['APP_ORIGINS'] ?? 'http://localhost:4200',
  });
}

export function settingsFrom(env: NodeJS.ProcessEnv): Settings {
  const whole = (name: string, usual: number, least: number, most: number): number => {
    const value = Number(env[name] || usual);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new Error(`${name} must be a whole number from ${least} to ${most}, not "${env[name]}".`);
  };
  const originOf = (text: string): string => {
    if (/^https?:\/\//.test(text) && URL.canParse(text)) return new URL(text).origin;
    throw new Error(`APP_ORIGINS must list origins like https://app.example.com, not "${text}".`);
  };
  return {
    port: whole('PORT', 4200, 0, 65_535),
    databaseUrl: env['DATABASE_URL'] || undefined,
    accessSeconds: whole('ACCESS_TOKEN_SECONDS', 30, 1, 86_400),
    graceSeconds: whole('GRACE_SECONDS', 15, 0, 3600),
    appOrigins: (env['APP_ORIGINS']?.match(/[^\s,]+/g) ?? []).map(originOf),
  };
}
