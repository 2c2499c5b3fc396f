import { Session } from 'node:inspector/promises';
import { serve } from '../../child.js';
import { expectPost, expectThat } from '../../data/answers.js';
import { seededPost } from '../../data/rows.js';

const UNWANTED =
  /node_modules[/\\](@electric-sql|@photostructure|mysql2|oxc-parser|magic-string|unplugin|tsx)[/\\]/;
const DRIVER = /node_modules[/\\]postgres[/\\]/;

/** Counts the packages' scripts that V8 compiles from importing Modelsmith to a first answer from Postgres. */
export async function measure(url: string): Promise<{ unwanted: number; all: number }> {
  // The debugger hears of every script, whether it was imported or required.
  const scripts = new Set<string>();
  const inspector = new Session();
  inspector.connect();
  inspector.on('Debugger.scriptParsed', ({ params }) => scripts.add(params.url));
  await inspector.post('Debugger.enable');

  const { openModels } = await import('../../contenders/modelsmith-models.js');
  const { db, Post } = openModels(url);
  expectPost(await Post.objects.get({ id: 1 }), seededPost(1));
  await db.close();
  inspector.disconnect();

  const loaded = [...scripts].filter((script) => script.includes('node_modules'));
  expectThat(
    loaded.some((script) => DRIVER.test(script)),
    'to see the driver load',
  );
  return { unwanted: loaded.filter((script) => UNWANTED.test(script)).length, all: loaded.length };
}

serve({ measure });
