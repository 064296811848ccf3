import type { AuthRequest } from '../core/backend';
import { plainFields, textFields } from '../core/unknown-data';

/** Turns a call's `form` into its body. */
export function withEncodedForm<Call extends AuthRequest>(call: Call): Call {
  if (!call.form) return call;
  return {
    ...call,
    form: undefined,
    body: String(new URLSearchParams(textFields(plainFields(call.form) as object))),
    headers: { ...call.headers, 'Content-Type': 'application/x-www-form-urlencoded' },
  };
}
