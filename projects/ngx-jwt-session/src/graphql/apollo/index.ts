export { authLink } from './auth-link';
