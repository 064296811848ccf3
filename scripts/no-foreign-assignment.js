import ts from 'typescript';

/**
 * An ESLint rule: a file may not assign to a member that another file of the project declares. So
 * the file that declares a field shows all that can happen to it. It needs type information.
 */
export const noForeignAssignment = {
  meta: {
    type: 'problem',
    messages: { foreign: '`{{name}}` is declared in another file. Give its class a method.' },
  },
  create(context) {
    const services = context.sourceCode.parserServices;
    const { program } = services;
    const isOurs = (file) =>
      !program.isSourceFileDefaultLibrary(file) && !program.isSourceFileFromExternalLibrary(file);

    function check(target) {
      if (target.type !== 'MemberExpression') return;
      const ownFile = services.esTreeNodeToTSNodeMap.get(target).getSourceFile();
      const member = services.getSymbolAtLocation(target.property);
      if (!member || !(member.flags & ts.SymbolFlags.ClassMember)) return;
      const files = (member.declarations ?? []).map((each) => each.getSourceFile());
      if (files.some(isOurs) && !files.includes(ownFile)) {
        context.report({ node: target, messageId: 'foreign', data: { name: member.name } });
      }
    }

    return {
      AssignmentExpression: (node) => check(node.left),
      UpdateExpression: (node) => check(node.argument),
      'UnaryExpression[operator="delete"]': (node) => check(node.argument),
    };
  },
};
