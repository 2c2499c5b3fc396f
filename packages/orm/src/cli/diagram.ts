import { suggestName } from '@modelsmith/core';
import { isForeignKey, keyOf } from '../dialect/table-shape.js';
import type { TableSpec } from '../dialect/table-spec.js';
import type { Options } from './arguments.js';
import { withModels } from './load-models.js';
import { mermaidSource } from './mermaid.js';
import { EXIT, type ExitCode, print, UsageError, warn } from './output.js';

/** What Mermaid draws unless it is configured otherwise. */
const MAX_CHARACTERS = 50_000;
const MAX_LINES = 500;

export async function diagram(names: readonly string[], options: Options): Promise<ExitCode> {
  const { depth = '1' } = options;
  if (!/^\d+$/.test(depth)) throw new UsageError('--depth takes a whole number, as in --depth 2.');
  if (names.length === 0 && options.depth !== undefined) {
    throw new UsageError("--depth needs a model to start from, as in 'diagram Book --depth 2'.");
  }
  const all = await withModels(options.models, ({ tableSpecs }) => tableSpecs());
  const source = mermaidSource(names.length > 0 ? neighbourhood(all, names, Number(depth)) : all);
  print(source);
  const lines = source.match(/^ {2}\S.* : /gm)?.length ?? 0;
  if (source.length > MAX_CHARACTERS || lines > MAX_LINES) {
    warn(
      `Warning: the diagram has ${source.length} characters and ${lines} relations, and by default Mermaid draws no more than ` +
        `${MAX_CHARACTERS} and ${MAX_LINES}. Draw a part of it, as in 'modelsmith diagram ${all[0]?.model} --depth 1'.`,
    );
  }
  return EXIT.ok;
}

/** The named models, and those that are at most `depth` relations away in either direction. */
function neighbourhood(all: readonly TableSpec[], names: readonly string[], depth: number): TableSpec[] {
  const models = all.map(({ model }) => model);
  const unknown = names.find((name) => !models.includes(name));
  if (unknown !== undefined)
    throw new UsageError(`There is no model ${unknown}. ${suggestName(unknown, models)}`);
  const byTable = new Map(all.map((spec) => [keyOf(spec), spec]));
  const targetsOf = (spec: TableSpec): TableSpec[] =>
    spec.constraints.filter(isForeignKey).flatMap(({ target }) => byTable.get(keyOf(target)) ?? []);
  // The two ends of a many-to-many are neighbours, so a table whose key is made of foreign keys comes with all that it links.
  const isLink = ({ key, constraints }: TableSpec): boolean =>
    key.length === 2 &&
    key.every((column) => constraints.some((one) => isForeignKey(one) && one.columns.includes(column)));
  const groups = all.flatMap((spec) =>
    isLink(spec) ? [[spec, ...targetsOf(spec)]] : targetsOf(spec).map((target) => [spec, target]),
  );

  let chosen = new Set(all.filter(({ model }) => names.includes(model)));
  for (let step = 0; step < Math.min(depth, all.length); step += 1) {
    chosen = new Set([...chosen, ...groups.filter((group) => group.some((spec) => chosen.has(spec))).flat()]);
  }
  return all.filter((spec) => chosen.has(spec));
}
