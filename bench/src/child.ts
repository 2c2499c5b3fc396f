import { type ChildProcess, fork } from 'node:child_process';

type Calls = Record<string, (...args: never[]) => Promise<unknown>>;
type Reply = { result?: unknown; error?: string };

/** In a child: answers the parent's calls, and ends when the parent goes. */
export function serve(calls: Calls): void {
  const reply = (message: Reply): unknown => process.send?.(message);
  process.on('message', ({ name, args }: { name: string; args: never[] }) => {
    calls[name]?.(...args).then(
      (result) => reply({ result }),
      (error: unknown) => reply({ error: error instanceof Error ? String(error.stack) : String(error) }),
    );
  });
  process.on('disconnect', () => process.exit());
  reply({});
}

/** A Node process that runs a module which calls `serve`. It takes one call at a time. */
export class Child<Served extends Calls> {
  readonly label: string;
  readonly #process: ChildProcess;
  readonly #ended: Promise<string>;

  private constructor(label: string, module: URL, args: string[], nodeFlags: string[]) {
    this.label = label;
    this.#process = fork(module, args, {
      execArgv: nodeFlags,
      env: { ...process.env, NODE_ENV: 'production' },
      stdio: ['ignore', 2, 2, 'ipc'],
    });
    this.#ended = new Promise((resolve) => {
      this.#process.once('exit', (code, signal) => resolve(`its process ended with ${signal ?? code}`));
    });
  }

  static async start<Served extends Calls>(
    label: string,
    module: URL,
    args: string[],
    nodeFlags: string[] = [],
  ): Promise<Child<Served>> {
    const child = new Child<Served>(label, module, args, nodeFlags);
    await child.#nextReply(label);
    return child;
  }

  call<Name extends keyof Served & string>(
    name: Name,
    ...args: Parameters<Served[Name]>
  ): ReturnType<Served[Name]> {
    // A failure to send means that the process has ended, which the reply reports.
    this.#process.send({ name, args }, () => {});
    // A message loses its type on the way between processes.
    return this.#nextReply(`${this.label}, ${name}(${args.join(', ')})`) as ReturnType<Served[Name]>;
  }

  async stop(): Promise<void> {
    this.#process.kill();
    await this.#ended;
  }

  async #nextReply(what: string): Promise<unknown> {
    const { result, error } = await Promise.race([
      new Promise<Reply>((resolve) => this.#process.once('message', resolve)),
      this.#ended.then((reason): Reply => ({ error: reason })),
    ]);
    if (error !== undefined) throw new Error(`${what}: ${error}`);
    return result;
  }
}
