/** Calls a user's listener, whose own failure must change no outcome and must not end the process. */
export function notify<T>(name: string, listener: (value: T) => unknown, value: T): void {
  const log = (error: unknown): void => console.error(`Modelsmith: ${name} failed.`, error);
  try {
    const result = listener(value);
    if (result !== undefined) Promise.resolve(result).catch(log);
  } catch (error) {
    log(error);
  }
}
