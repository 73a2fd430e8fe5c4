import { conceal, concealError } from '../output/conceal.js';
import { unknownOption, wrongValue } from './misuse.js';
import { type Rule, type Rules, VARIABLE_VALUE, WAIT_FOR_RULES } from './rules.js';
import { flatten, hasSecrets, isRecord, toList } from './shapes.js';
import type { WaitForOptions } from './types.js';

/**
 * Checks each option by itself; how options meet is checked where they are planned. Returns a plain copy, so that what
 * is used later is what was checked, whether it was inherited or came from a getter.
 */
export function validateOptions<Options>(given: unknown, rules: Rules<Options>, hideText = false): Options {
  if (given === undefined) return {} as Options;
  if (!isRecord(given)) throw wrongValue('options', given, 'an object', hideText);
  const options = flatten(given);
  // A class's getters and methods are not enumerable.
  if (Object.getPrototypeOf(given) !== Object.prototype) for (const name in rules) options[name] ??= given[name];
  const isSecret = hideText || hasSecrets(options);
  for (const name in options) {
    if (!Object.hasOwn(rules, name)) throw concealError(unknownOption(name, Object.keys(rules)), secretsIn(options));
    const value = options[name];
    const rule = rules[name as keyof Options];
    if (value !== undefined && !rule.test(value))
      throw wrongValue(`option "${name}"`, value, rule.accepts, isSecret || rule.secret);
  }
  if (options.env !== undefined)
    options.env = validateVariables(flatten(options.env as object), secretsIn(options), isSecret);
  return options as Options;
}

function validateVariables(
  env: Record<string, unknown>,
  secrets: string[],
  isSecret: boolean,
): Record<string, unknown> {
  for (const [name, value] of Object.entries(env)) {
    // Windows has hidden variables whose names begin with "=".
    if (!/^.[^=\0]*$/s.test(name) || name.startsWith('\0')) {
      throw wrongValue(
        'name in option "env"',
        name.replace(/=.*/s, '=…'),
        'a non-empty name without "=" or NUL',
        isSecret,
      );
    }
    if (!VARIABLE_VALUE.test(value)) validateValue(`option "env.${conceal(name, secrets)}"`, value, VARIABLE_VALUE);
  }
  return env;
}

function secretsIn({ redact }: Record<string, unknown>): string[] {
  return toList(redact).filter((secret): secret is string => typeof secret === 'string' && secret !== '');
}

export function validateValue(name: string, value: unknown, rule: Rule, hideText = false): void {
  if (!rule.test(value)) throw wrongValue(name, value, rule.accepts, hideText || rule.secret);
}

export function validateWait(pattern: unknown, rule: Rule, options: unknown, hideText: boolean): WaitForOptions {
  validateValue('pattern', pattern, rule, hideText);
  return validateOptions<WaitForOptions>(options, WAIT_FOR_RULES, hideText);
}
