import express from 'express';
import { buildSchema, graphql, GraphQLError } from 'graphql';

export function refuse(code): never {
  throw new GraphQLError('No', { extensions: { code } });
}

/** Runs real GraphQL, so that a wrong document fails. Returns the root fields that get called. */
export function serveGraphql(site, typeDefs, resolvers, path = '/graphql') {
  const schema = buildSchema(typeDefs);
  const called: string[] = [];
  const fieldResolver = (source, args, context, { fieldName, path: { prev } }) => {
    if (prev) return source[fieldName];
    called.push(fieldName);
    return resolvers[fieldName](args, context.request, context.response);
  };
  site.routes.post(path, express.json(), async (request, response) => {
    const { query: source, variables: variableValues } = request.body;
    const contextValue = { request, response };
    response.json(await graphql({ schema, source, variableValues, contextValue, fieldResolver }));
  });
  return called;
}
