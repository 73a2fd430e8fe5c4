/**
 * Finding `process.stdout.write` is a third of the cost of a small write. V8 keeps these two as slow dictionaries, but
 * not once they are prototypes in use. The price is about half a millisecond a capture.
 */
export function speedUpLookups(): void {
  for (const object of [process, process.stdout]) for (const _ in Object.create(object)) break;
}
