import { findDrift } from '../migrations/drift/find-drift.js';
import { introspectionOf } from '../migrations/introspection.js';
import type { Options } from './arguments.js';
import { withModels } from './load-models.js';
import { EXIT, type ExitCode, oneLine, print } from './output.js';
import { withProgress } from './progress.js';

export async function drift({ models }: Options): Promise<ExitCode> {
  const lines = await withModels(models, ({ engine, tableSpecs }) => {
    const specs = tableSpecs();
    return withProgress(engine, async (progress) => {
      progress.show('Reading the schema');
      const live = await introspectionOf(engine.dialect).readSchema(engine);
      return findDrift(engine, specs, live, (done) =>
        progress.show(`Compared ${done} of ${specs.length} tables`),
      );
    });
  });
  print(lines.length > 0 ? lines.map(oneLine).join('\n') : 'No drift: the database matches the models.');
  return lines.length > 0 ? EXIT.failed : EXIT.ok;
}
