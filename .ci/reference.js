// A TypeDoc plugin. It keeps internal types out of the reference, and makes its first page an index.
import { Comment, Converter, makeRecursiveVisitor, ReflectionKind } from 'typedoc';
import { MarkdownPageEvent } from 'typedoc-plugin-markdown';

/** Above that of typedoc-plugin-missing-exports, so that a listener sees the exports alone. */
const BEFORE_MISSING_EXPORTS = 2e9;

const declarationsOf = (project) => project.children.flatMap((module) => module.children);

/** typedoc-plugin-missing-exports also adds the types of private members, which this takes out. */
function removeUnreachable(project, exported) {
  const reached = new Set();
  const visitor = makeRecursiveVisitor({
    reference: (type) => reach(type.reflection),
    reflection: (type) => reach(type.declaration),
  });
  function reach(reflection) {
    if (!reflection || reached.has(reflection)) return;
    reached.add(reflection);
    reflection.type?.visit(visitor);
    reflection.default?.visit(visitor);
    reflection.traverse(reach);
  }
  exported.forEach(reach);
  for (const declaration of declarationsOf(project))
    if (!reached.has(declaration)) project.removeReflection(declaration);
}

function firstSentence(reflection) {
  const { comment } = reflection.comment ? reflection : (reflection.signatures?.at(-1) ?? {});
  const text = Comment.combineDisplayParts(comment?.summary).replace(/\s+/g, ' ');
  return text.split(/(?<=[^.]\.) (?=[A-Z`])/)[0].replaceAll('|', '\\|');
}

/** The types of a function's options and result that have a section of their own. */
function typesOf({ signatures = [] }) {
  const named = (type) =>
    type?.reflection?.parent.kindOf(ReflectionKind.Module)
      ? [type.reflection]
      : (type?.typeArguments ?? type?.types ?? []).flatMap(named);
  const types = signatures.flatMap(({ parameters = [], type }) => [
    ...parameters.filter(({ name }) => /options/i.test(name)).flatMap(({ type }) => named(type)),
    ...named(type),
  ]);
  return [...new Set(types)];
}

function indexPage(project, router) {
  const link = (target) => `[\`${target.name}\`](${router.getFullUrl(target)})`;
  const section = (module) => [
    `## ${link(module)}`,
    '',
    firstSentence(module),
    '',
    '| name | summary | options and result |',
    '| --- | --- | --- |',
    ...[ReflectionKind.Function, ReflectionKind.Class]
      .flatMap((kind) => module.getChildrenByKind(kind))
      .map((item) => [link(item), firstSentence(item), typesOf(item).map(link).join(', ')])
      .map((cells) => `| ${cells.join(' | ')} |`),
    '',
  ];
  return [
    '# Reference',
    '',
    'Every export, with the meaning and default of each option and field. `npm run reference` generates these pages from the types.',
    'For examples, start from [the manual](../../README.md#the-manual).',
    '',
    ...project.children.flatMap(section),
  ].join('\n');
}

export function load({ converter, renderer }) {
  let exported;
  const noteExports = ({ project }) => (exported = declarationsOf(project));
  converter.on(Converter.EVENT_RESOLVE_BEGIN, noteExports, BEFORE_MISSING_EXPORTS);
  converter.on(Converter.EVENT_RESOLVE_END, ({ project }) => removeUnreachable(project, exported));
  renderer.on(MarkdownPageEvent.END, (page) => {
    if (page.model.isProject()) page.contents = indexPage(page.model, renderer.router);
  });
}
