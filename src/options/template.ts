// A tag is given an array of strings, so a wrapped command takes all of a template for one argument.

export const TEMPLATE_HINT =
  "A tagged template is not split into words. Pass a list, one string for each argument: ['status', '--short']";

/** Lists of arguments, of which the last came from such a template. */
const joined = new WeakSet<object>();

/** One that has several words, or a `${value}`. */
export function isTemplateOfWords(value: unknown): value is string[] {
  return Array.isArray(value) && 'raw' in value && (value.length > 1 || /\S\s+\S/.test(String(value[0])));
}

/** `more` is what was made of `given`. */
export function joinArguments(first: string[], more: string[], given: unknown): string[] {
  const all = [...first, ...more];
  if (isTemplateOfWords(given)) joined.add(all);
  return all;
}

export function endsInTemplate(args: unknown): boolean {
  return joined.has(args as object);
}
