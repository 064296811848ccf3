import type { SignIn } from './app';

export const signIn: SignIn = {
  providers: [],
  interceptors: [],
  guards: [],
  account: () => ({ isAuthenticated: () => true, login: console.log, logout: console.log }),
};
