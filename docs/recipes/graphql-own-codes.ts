import type { AuthReply } from 'ngx-jwt-session';
import { graphqlBackend } from 'ngx-jwt-session/backends';
import { operations } from './nestjs-graphql';

const says401 = ({ status, body }: AuthReply<{ errors?: { code?: number }[] } | null>): boolean =>
  status === 401 || !!body?.errors?.some(({ code }) => code === 401);

export const backend = graphqlBackend({ ...operations, isRejected: says401, isRefused: says401 });
