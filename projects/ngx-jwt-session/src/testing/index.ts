export { provideAuthTesting, type AuthTestingOptions } from './provide-auth-testing';
export { testToken } from './test-token';
