import { ownError } from '../base/call-site.js';
import { codeOf, messageOf } from '../base/errors.js';
import { util } from '../base/node.js';
import { redactText } from './text/redact.js';
import { escapeRegExp } from './text/secret-search.js';

const withEscapes = new WeakMap<readonly string[], readonly string[]>();

/**
 * Every message, warning and error of ours passes through here, before it is quoted or shortened. It may hold what
 * other code has quoted already, so the escaped spellings of each secret are masked too.
 */
export function conceal(text: string, secrets: readonly string[]): string {
  if (secrets.length === 0) return text;
  const all =
    withEscapes.get(secrets) ??
    secrets.flatMap((secret) => {
      const json = JSON.stringify(secret).slice(1, -1);
      // It leaves quotes alone where it can, and which it can depends on the text around the secret.
      const inspected = secret.replace(/[^'"`]+/g, (part) =>
        util.inspect(part, { breakLength: Infinity, maxStringLength: null }).slice(1, -1),
      );
      const pattern = escapeRegExp(secret);
      return [secret, json, inspected, inspected.replaceAll("'", "\\'"), pattern, pattern.replaceAll('/', '\\/')];
    });
  withEscapes.set(secrets, all);
  return redactText(text, all);
}

/** The error itself, unless printing it would show a secret: then a stand-in with its name, message and code. */
export function concealError(error: unknown, secrets: readonly string[]): unknown {
  if (secrets.length === 0) return error;
  const code = codeOf(error);
  // Test runners print deeper than Node does, and read getters.
  const inspected = util.inspect(error, { depth: 6, maxStringLength: null, breakLength: Infinity });
  const printed = [inspected, messageOf(error), code].join('\n');
  if (conceal(printed, secrets) === printed) return error;
  const message = conceal(messageOf(error), secrets);
  const standIn = ownError(
    (error as Error | undefined)?.name === 'TypeError' ? new TypeError(message) : new Error(message),
  );
  return code === undefined ? standIn : Object.assign(standIn, { code: conceal(code, secrets) });
}
