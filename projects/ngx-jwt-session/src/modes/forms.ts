import type { AuthRequest } from '../core/backend';
import { plainFields } from '../core/unknown-data';

/** Turns a call's `form` into its body. */
export function withEncodedForm<Call extends AuthRequest>(call: Call): Call {
  if (!call.form) return call;
  const fields = Object.entries(plainFields(call.form) as object);
  const given = fields.filter(([, value]) => value !== undefined && value !== null);
  return {
    ...call,
    form: undefined,
    body: String(new URLSearchParams(given)),
    headers: { ...call.headers, 'Content-Type': 'application/x-www-form-urlencoded' },
  };
}
