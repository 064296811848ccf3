import { costLimitRule } from '@escape.tech/graphql-armor-cost-limit';
import { maxAliasesRule } from '@escape.tech/graphql-armor-max-aliases';
import { MaxIntrospectionDepthRule, parse, specifiedRules, validate } from 'graphql';
import type { DocumentNode, GraphQLError, GraphQLSchema, Source } from 'graphql';
import type { ValidationContext, ValidationRule } from 'graphql';
import type { Plugin } from 'graphql-yoga';

/** Names, values and punctuation marks. This bounds the nesting, before the parser's stack does. */
const MOST_TOKENS = 1000;
/** Each alias of a field is one more database query. */
const MOST_ALIASES = 15;
/** About one for each field, with every use of a fragment written out. */
const HIGHEST_COST = 1000;

/** By default these rules throw, which a client would see as the server's own failure. */
const reportAsInvalid = {
  propagateOnRejection: false,
  onReject: [
    (context: ValidationContext | null, error: GraphQLError) => context?.reportError(error),
  ],
};

/**
 * The limits measure a valid document only. The standard rule on introspection follows every use
 * of every fragment, which can take hours, so it waits until the limits have passed.
 */
const STAGES: readonly (readonly ValidationRule[])[] = [
  specifiedRules.filter((rule) => rule !== MaxIntrospectionDepthRule),
  [
    maxAliasesRule({ n: MOST_ALIASES, allowList: [], ...reportAsInvalid }),
    costLimitRule({
      maxCost: HIGHEST_COST,
      objectCost: 1,
      scalarCost: 1,
      depthCostFactor: 1,
      ignoreIntrospection: false,
      ...reportAsInvalid,
    }),
  ],
  [MaxIntrospectionDepthRule],
];

export function parseWithinLimits(query: string | Source): DocumentNode {
  return parse(query, { maxTokens: MOST_TOKENS });
}

export function validateWithinLimits(
  schema: GraphQLSchema,
  document: DocumentNode,
): readonly GraphQLError[] {
  for (const rules of STAGES) {
    const errors = validate(schema, document, rules);
    if (errors.length) return errors;
  }
  return [];
}

/** The same two functions, for queries over HTTP. */
export const queryLimits: Plugin = {
  onParse: ({ setParseFn }) => setParseFn(parseWithinLimits),
  onValidate: ({ setValidationFn }) => setValidationFn(validateWithinLimits),
};
