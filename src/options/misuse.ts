import { ownError } from '../base/call-site.js';
import { util } from '../base/node.js';
import { shellCall } from '../host/conventions.js';

/** Every misuse is this error, thrown before anything is started, opened or truncated. */
export function misuse(message: string): TypeError {
  return ownError(Object.assign(new TypeError(message), { code: 'ERR_INVALID_OPTION' }));
}

export function wrongValue(name: string, value: unknown, accepted: string, mayBeSecret = false): TypeError {
  refuseTemplate(value);
  return misuse(`Invalid ${name}: got ${mayBeSecret ? showWithoutText(value) : show(value)}, expected ${accepted}`);
}

export const TEMPLATE_HINT =
  "A tagged template is not split into words. Pass a list, one string for each argument: ['status', '--short']";

/** A tag is given an array of strings. This says whether that has several words, or a value among them. */
export function isTemplateOfWords(value: unknown): boolean {
  return Array.isArray(value) && 'raw' in value && (value.length > 1 || /\S\s+\S/.test(String(value[0])));
}

export function refuseTemplate(value: unknown): void {
  if (isTemplateOfWords(value)) throw misuse(TEMPLATE_HINT);
}

export function show(value: unknown): string {
  return util
    .inspect(value, { depth: 1, maxArrayLength: 8, maxStringLength: 120, breakLength: Infinity })
    .slice(0, 300);
}

function showWithoutText(value: unknown): string {
  if (typeof value === 'string' && value !== '') return value.includes('\0') ? 'a string with a NUL byte' : 'a string';
  if (typeof value !== 'object' || value === null) return show(value);
  return Array.isArray(value) ? `[${value.slice(0, 8).map(showWithoutText).join(', ')}]` : 'an object';
}

/** What other libraries call our options. */
const FOREIGN_NAMES = new Map([
  ['all', 'merge'],
  ['reject', 'throwOnFailure'],
  ['throwOnError', 'throwOnFailure'],
  ['cancelSignal', 'signal'],
  ['forceKillAfterDelay', 'killGrace'],
]);

export function unknownOption(name: string, known: string[]): TypeError {
  const near = [FOREIGN_NAMES.get(name), nearest(name, known)].find((each) => each && known.includes(each));
  let advice = near ? `Did you mean "${near}"?` : `The options here are ${known.join(', ')}.`;
  if (name === 'shell') advice = `There is no shell; to have one, run it: ${shellCall()}.`;
  if (name === 'stdio') advice = 'Each stream has an option of its own: "stdin", "stdout" and "stderr".';
  return misuse(`Unknown option "${name}". ${advice}`);
}

function nearest(name: string, known: string[]): string | undefined {
  const distances = known.map((each) => editDistance(name.toLowerCase(), each.toLowerCase()));
  const least = Math.min(...distances);
  return least <= Math.max(2, name.length / 3) ? known[distances.indexOf(least)] : undefined;
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (const [row, letter] of [...from].entries()) {
    const current = [row + 1];
    for (let column = 0; column < to.length; column += 1) {
      const replace = (above[column] as number) + (letter === to[column] ? 0 : 1);
      current.push(Math.min(replace, (above[column + 1] as number) + 1, (current[column] as number) + 1));
    }
    above = current;
  }
  return above[to.length] as number;
}
