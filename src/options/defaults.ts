import { planRun, STDIN_OPTIONS } from './plan-exec.js';
import { EXEC_RULES, type Rule, type Rules, TERMINAL_RULES } from './rules.js';
import { hasSecrets, omit, toList } from './shapes.js';
import type { Encoding, ExecOptions } from './types.js';
import { validateOptions } from './validate.js';

/** Validated options that lie under those of each call. */
export type Defaults = ExecOptions<Encoding>;

/** Checks them as a whole too, so that a mistake shows where it was made. */
export function addDefaults(defaults: Defaults, given: unknown): Defaults {
  const all = applyDefaults(defaults, given, EXEC_RULES);
  planRun([], all);
  return all;
}

/** A call's options replace the defaults, except that `env` merges and `redact` adds up. */
export function applyDefaults<Options>(defaults: Defaults, given: unknown, rules: Rules<Options>): Options & Defaults {
  const checked = validateOptions(given, rules, hasSecrets(defaults)) as Defaults;
  const own: Defaults = Object.fromEntries(Object.entries(checked).filter(([, value]) => value !== undefined));
  const all: Defaults = {
    ...(STDIN_OPTIONS.some((name) => name in own) ? omit(defaults, STDIN_OPTIONS) : defaults),
    ...own,
  };
  if (defaults.env && own.env) all.env = { ...defaults.env, ...own.env };
  if (own.redact !== undefined) all.redact = [...toList(defaults.redact), ...toList(own.redact)];
  return all as Options & Defaults;
}

/** Those that mean something to `startTerminal`. */
export function terminalDefaults(defaults: Defaults): Defaults {
  const rules: Partial<Record<string, Rule>> = TERMINAL_RULES;
  const size = typeof defaults.terminal === 'object' ? defaults.terminal : {};
  return Object.fromEntries(
    Object.entries({ ...defaults, ...size }).filter(([name, value]) => rules[name]?.test(value)),
  );
}
