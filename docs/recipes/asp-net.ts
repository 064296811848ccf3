import { provideAuth } from 'ngx-jwt-session';

export const auth = provideAuth({ endpoints: { login: '/login', refresh: '/refresh' } });
