export { authWsLink } from './auth-ws-link';
export type { AuthWsLinkOptions } from './connection';
