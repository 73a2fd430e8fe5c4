import { largestExitCode } from '../host/conventions.js';
import { wrongValue } from './misuse.js';
import { isListOf, toList } from './shapes.js';

export function isExitCode(value: unknown): boolean {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= largestExitCode();
}

export function exitCodeRange(): string {
  return `0 to ${largestExitCode()}`;
}

export function validateExpectedCodes(expected: unknown): readonly number[] {
  const codes = toList(expected);
  if (isListOf(codes, isExitCode) && codes.length > 0) return codes as number[];
  throw wrongValue(
    'expected exit code',
    expected,
    `an exit code (a whole number, ${exitCodeRange()}), or a list of them`,
  );
}
