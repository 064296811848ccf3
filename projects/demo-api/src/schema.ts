import { GraphQLError, type GraphQLSchema } from 'graphql';
import { createPubSub, createSchema, Repeater } from 'graphql-yoga';
import type { Database } from './database.ts';
import type { Viewer } from './viewer.ts';

export interface Context {
  readonly viewer: Viewer | undefined;
}

interface NewNote {
  readonly text: string;
  readonly key?: string | null;
}

const LONGEST_NOTE = 500;

const typeDefs = /* GraphQL */ `
  type Note {
    id: ID!
    text: String!
    "What addNote was given. By it, a client finds the note of a save whose reply was lost."
    key: ID
  }
  type Account {
    email: String!
    roles: [String!]!
    sessions: Int!
  }
  type Query {
    notes: [Note!]!
    "For admins only."
    accounts: [Account!]!
  }
  type Mutation {
    "A second call with the same key returns the first one's note, so a retry is safe."
    addNote(text: String!, key: ID): Note!
    deleteNote(id: ID!): Boolean!
  }
  type Subscription {
    "The whole list, at once and after each change, so that a reconnect misses nothing."
    notes: [Note!]!
  }
`;

export async function notesSchema(database: Database): Promise<GraphQLSchema> {
  const changes = createPubSub<{ notes: [userId: string, payload: null] }>();
  await database.listen('notes_changed', (userId) => changes.publish('notes', userId, null));
  const notes = (_: unknown, __: unknown, context: Context): Promise<unknown[]> =>
    database.query(
      'select id::text, text, key from notes where user_id = $1 order by notes.id desc',
      signedIn(context).userId,
    );

  const resolvers = {
    Query: {
      notes,
      accounts(_: unknown, __: unknown, context: Context): Promise<unknown[]> {
        if (!signedIn(context).roles.includes('admin')) refuse('FORBIDDEN', 'For admins only.');
        return database.query(
          `select email, roles, count(s.id)::integer as sessions
           from auth.users u left join auth.sessions s on s.user_id = u.id and s.expires_at > now()
           group by u.id order by email`,
        );
      },
    },
    Mutation: {
      async addNote(_: unknown, { text, key }: NewNote, context: Context): Promise<unknown> {
        const { userId } = signedIn(context);
        if (!text.trim() || text.length > LONGEST_NOTE || text.includes('\0')) {
          refuse('BAD_USER_INPUT', `A note is text of 1 to ${LONGEST_NOTE} characters.`);
        }
        if (typeof key === 'string' && !/^[\w-]{1,64}$/.test(key)) {
          refuse('BAD_USER_INPUT', 'A key is 1 to 64 letters, digits, hyphens or underscores.');
        }
        const sql = `insert into notes (user_id, text, key) values ($1, $2, $3)
          on conflict (user_id, key) do update set text = notes.text returning id::text, text, key`;
        return (await database.query(sql, userId, text, key ?? null))[0];
      },
      async deleteNote(_: unknown, { id }: { id: string }, context: Context): Promise<boolean> {
        const { userId } = signedIn(context);
        const sql = 'delete from notes where user_id = $1 and id = $2 returning id';
        return /^\d{1,18}$/.test(id) && (await database.query(sql, userId, id)).length > 0;
      },
    },
    Subscription: {
      notes: {
        subscribe: (_: unknown, __: unknown, context: Context): AsyncIterable<unknown> =>
          Repeater.merge([null, changes.subscribe('notes', signedIn(context).userId)]),
        resolve: notes,
      },
    },
  };
  return createSchema<Context>({ typeDefs, resolvers });
}

function signedIn({ viewer }: Context): Viewer {
  return viewer ?? refuse('UNAUTHENTICATED', 'A live access token is needed.');
}

function refuse(code: string, message: string): never {
  throw new GraphQLError(message, { extensions: { code } });
}
