/** What browsers and Node both offer. It is declared here so that the package needs the types of neither. */
interface Host {
  readonly console: { warn(message: string): void };
  readonly performance: { now(): number };
  atob(base64: string): string;
  btoa(binary: string): string;
}

export const host = globalThis as unknown as Host;
