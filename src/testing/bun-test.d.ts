// Lets the matchers extend Bun's types without our depending on them. It is not published.
declare module 'bun:test' {
  interface Matchers<T = unknown> {
    toBe(expected: T): void;
  }
}
