import type { Tree } from '@angular-devkit/schematics';
import ts from 'typescript';
import { hasPackage, type App } from './app.ts';
import { asksUserByQuery, filesWithHttpLink } from './graphql.ts';
import { given, type Options } from './options.ts';
import { LIBRARY, quote } from './providers.ts';
import { parse, textOf } from './syntax.ts';

const DOCS = `node_modules/${LIBRARY}/docs`;

/** What is left for the developer to do. It reads the app as it was before any edit. */
export function nextSteps(tree: Tree, app: App, options: Options, apiUrls: string[]): string[] {
  const steps = [
    'Next: put canActivate: [authGuard] on the routes that need a signed-in user.',
    `Check apiUrls, now [${apiUrls.map(quote).join(', ')}]. Only requests to those URLs ` +
      "are sent as the signed-in user, so add the rest of your API, such as '/graphql' or another origin.",
    ...stepsForBackend(options),
  ];
  if (hasPackage(tree, 'apollo-angular') || hasPackage(tree, '@apollo/client')) {
    const files = filesWithHttpLink(tree, app);
    steps.push(
      `Put authLink({ cache }) from '${LIBRARY}/apollo' directly before the HTTP link` +
        `${files.length ? ` in ${listOf(files)}` : ''}. See ${DOCS}/apollo.md.`,
    );
  }
  const withOwnHeader = app.sources.filter(
    (path) => /headers/i.test(textOf(tree, path)) && setsAuthorization(parse(tree, path)),
  );
  if (withOwnHeader.length) {
    steps.push(
      `The Authorization header is set in ${listOf(withOwnHeader)}. Remove that where it is the ` +
        `user's token, or it takes the place of the library's. See ${DOCS}/migration/README.md.`,
    );
  }
  return steps;
}

function stepsForBackend(options: Options): string[] {
  const { backend, clientId, login, user } = options;
  switch (backend) {
    case 'oauth2':
      return [`Check the clientId, now ${quote(clientId)}.`];
    case 'cookie-session':
      return [
        'If your server wants a CSRF token, give cookieSession a csrfUrl (docs/cookies.md).',
        ...(given(user)
          ? []
          : ['Add withUser({ url }) to know who is signed in, and their roles.']),
      ];
    case 'graphql':
      return [
        `The login goes to ${quote(login.trim())}. Check that this is your GraphQL URL.`,
        `Change the operations in graphqlBackend${asksUserByQuery(options) ? ' and withUser' : ''} ` +
          `to fit your schema. See ${DOCS}/servers/graphql.md.`,
      ];
    default:
      return [];
  }
}

/** As a property, in `headers.set()`, by an assignment, or as a constant for the header's name. */
function setsAuthorization(node: ts.Node): boolean {
  const isText = ts.isStringLiteralLike(node);
  if (!(isText || ts.isIdentifier(node)) || node.text.toLowerCase() !== 'authorization') {
    return !!ts.forEachChild(node, setsAuthorization);
  }
  const { parent } = node;
  if (ts.isObjectLiteralElement(parent)) return parent.name === node;
  if (ts.isCallExpression(parent)) return /\.(set|append)$/.test(parent.expression.getText());
  if (ts.isVariableDeclaration(parent)) return isText;
  const assignment = parent.parent;
  return (
    ts.isBinaryExpression(assignment) &&
    assignment.left === parent &&
    assignment.operatorToken.kind === ts.SyntaxKind.EqualsToken
  );
}

function listOf(paths: readonly string[]): string {
  return paths.map((path) => path.slice(1)).join(', ');
}
