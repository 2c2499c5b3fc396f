import { registerModel } from 'modelsmith';
import { serve } from '../../child.js';
import { openModels } from '../../contenders/modelsmith-models.js';
import { expectThat } from '../../data/answers.js';

const LOADS_A_ROUND = 10;

/** For each round, the time to load rows as instances of a class against that for a plain model. */
export async function measure(url: string, rows: number, rounds: number): Promise<number[]> {
  const [plain, written] = [openModels(url), openModels(url)];
  class Post extends written.Post {
    #reads = 0;
    notes: string | undefined;
    read(): number {
      return ++this.#reads;
    }
  }
  registerModel(Post);

  async function time(Model: typeof plain.Post): Promise<number> {
    const before = performance.now();
    const posts = await Model.objects.filter({ id__lte: rows }).all();
    const elapsed = performance.now() - before;
    const last = posts.at(-1);
    expectThat(
      posts.length === rows && (last instanceof Post && last.read() === 1) === (Model !== plain.Post),
      'every row, in its class',
    );
    return elapsed;
  }

  const ratios: number[] = [];
  // The first round warms up.
  for (let round = 0; round <= rounds; round++) {
    let [ofPlain, ofClass] = [0, 0];
    for (let load = 0; load < LOADS_A_ROUND; load++) {
      // Each goes first as often, so that neither always pays for the other's garbage.
      if (load % 2 === 0) ofPlain += await time(plain.Post);
      ofClass += await time(written.Post);
      if (load % 2 === 1) ofPlain += await time(plain.Post);
    }
    ratios.push(ofClass / ofPlain);
  }
  await Promise.all([plain.db.close(), written.db.close()]);
  return ratios.slice(1);
}

serve({ measure });
