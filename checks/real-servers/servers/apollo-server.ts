// Apollo Server with batching. The context turns a bad token down, and resolvers check roles.
import { randomBytes, randomUUID } from 'node:crypto';
import { ApolloServer } from '@apollo/server';
import {
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { expressMiddleware } from '@as-integrations/express5';
import cors from 'cors';
import express from 'express';
import { GraphQLError } from 'graphql';
import { jwtVerify, SignJWT } from 'jose';
import { listen } from './listen.ts';

const secret = randomBytes(32);
const alice = { id: '1', name: 'alice', roles: ['editor'] };
const refreshTokens = new Set<string>();
const settings = { lifetimeS: 900, isRevoked: false };

const typeDefs = `
  type User { id: ID!, name: String!, roles: [String!]! }
  type Tokens { accessToken: String!, refreshToken: String! }
  type Query { me: User, admin: User }
  type Mutation {
    login(username: String!, password: String!): Tokens!
    refresh(refreshToken: String!): Tokens!
    logout(refreshToken: String!): Boolean!
    saveProfile: User!
  }`;

function fail(code, more = {}): never {
  throw new GraphQLError('Not allowed', { extensions: { code, ...more } });
}

const signedIn = ({ user }) => user ?? fail('UNAUTHENTICATED');

async function issueTokens() {
  const refreshToken = randomUUID();
  refreshTokens.add(refreshToken);
  const accessToken = await new SignJWT({ sub: alice.id })
    .setProtectedHeader({ alg: 'HS256' })
    .setIssuedAt()
    .setExpirationTime(`${settings.lifetimeS}s`)
    .sign(secret);
  return { accessToken, refreshToken };
}

const resolvers = {
  Query: {
    me: (_root, _args, context) => signedIn(context),
    admin: (_root, _args, context) =>
      signedIn(context).roles.includes('admin') ? context.user : fail('FORBIDDEN'),
  },
  Mutation: {
    login: (_root, { username, password }) =>
      username === 'alice' && password === 'right-horse' ? issueTokens() : fail('UNAUTHENTICATED'),
    refresh: (_root, { refreshToken }) =>
      refreshTokens.delete(refreshToken) ? issueTokens() : fail('UNAUTHENTICATED'),
    logout: (_root, { refreshToken }) => refreshTokens.delete(refreshToken),
    saveProfile: (_root, _args, context) => signedIn(context),
  },
};

async function context({ req }) {
  const token = req.headers.authorization?.replace('Bearer ', '');
  if (!token) return {};
  const verified = await jwtVerify(token, secret).catch(() => undefined);
  if (!verified || settings.isRevoked) fail('UNAUTHENTICATED', { http: { status: 401 } });
  return { user: alice };
}

const server = new ApolloServer({
  typeDefs,
  resolvers,
  allowBatchedHttpRequests: true,
  plugins: [
    ApolloServerPluginLandingPageDisabled(),
    ApolloServerPluginSchemaReportingDisabled(),
    ApolloServerPluginUsageReportingDisabled(),
  ],
});
await server.start();

const app = express();
app.use(cors({ origin: process.env.APP_ORIGIN }), express.json());
app.use('/graphql', expressMiddleware(server, { context }));
app.post('/control', (request, response) => {
  Object.assign(settings, request.body);
  if (settings.isRevoked) refreshTokens.clear();
  response.json({ sessions: refreshTokens.size });
});
listen(app);
