import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import { conceal } from '../output/conceal.js';
import { ProgressStripper } from '../output/drawing/progress.js';

/** Text of which only parts are ever asked for. */
export interface LongText {
  length: number;
  slice(start: number, end?: number): string;
}

type Printed = Record<StreamName, LongText | Buffer>;

const COMMAND_CHARS = 400;
const HEADLINE_CHARS = 1600;
const HEAD = { chars: 600, lines: 10 };
const TAIL = { chars: 1000, lines: 20 };

/** Far more than is shown, since progress shrinks to little. */
const MARGIN = 128 * 1024;

const CONTROL = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r' };

/** What makes a line a command to a CI runner: GitHub's two forms, Azure's and TeamCity's. */
const RUNNER_COMMAND = /^(\s*):(?=:)|#(?=#\w*\[)/g;

/** One line that says what happened, then the start and the end of what each stream printed. */
export function formatMessage(headline: string, printed: Printed, secrets: readonly string[] = []): string {
  const sections = STREAM_NAMES.filter((name) => printed[name].length > 0).flatMap((name) => [
    `${name}:`,
    ...excerpt(printed[name], secrets).map((line) => `  ${defuse(line)}`),
  ]);
  return conceal([formatLine(headline, secrets), ...sections].join('\n'), secrets);
}

/** A screen is small, and all of it matters. */
export function formatScreenMessage(headline: string, screen: string, secrets: readonly string[]): string {
  const rows = screen.split('\n').map((row) => `  ${defuse(escapeControls(row))}`);
  return [formatLine(headline, secrets), 'screen:', ...rows].join('\n');
}

export function formatLine(text: string, secrets: readonly string[]): string {
  return defuse(escapeControls(shorten(conceal(text, secrets), HEADLINE_CHARS)));
}

function defuse(line: string): string {
  return line.replace(RUNNER_COMMAND, (found, indent = '') => `${indent}\\x${found.at(-1) === ':' ? '3a' : '23'}`);
}

export function shortenCommand(command: string): string {
  return shorten(command, COMMAND_CHARS);
}

export function headlineOf(message: string): string {
  return message.split('\n', 1)[0] as string;
}

function excerpt(output: LongText | Buffer, secrets: readonly string[]): string[] {
  const part = (start: number, end?: number): string => {
    const text = Buffer.isBuffer(output) ? output.subarray(start, end).toString() : output.slice(start, end);
    return conceal(new ProgressStripper().push(withoutMiddle(text), true), secrets)
      .replace(/\n$/, '')
      .split('\n')
      .map(escapeControls)
      .join('\n');
  };
  // Only the ends are converted: the whole may be too long for a string.
  const isWhole = output.length <= 2 * MARGIN;
  const start = part(0, isWhole ? undefined : MARGIN);
  const head = start.slice(0, HEAD.chars).split('\n').slice(0, HEAD.lines).join('\n');
  const tail = (isWhole ? start : part(-MARGIN)).slice(-TAIL.chars).split('\n').slice(-TAIL.lines).join('\n');
  if (isWhole && head.length + 1 + tail.length >= start.length) return start.split('\n');
  const size = `${output.length} ${Buffer.isBuffer(output) ? 'bytes' : 'characters'}`;
  // A line that is still being redrawn where the margin ends is not in its last state.
  const isStale = !isWhole && head === start;
  const finished = isStale ? head.split('\n').slice(0, -1) : head.split('\n');
  return [...finished, `… (${size} in all) …`, ...tail.split('\n')].map((line) => line.toWellFormed());
}

/** Drawing can make a line far longer, so the lines that cannot be shown go first. Enough stay to need the ellipsis. */
function withoutMiddle(text: string): string {
  const kept = HEAD.lines + TAIL.lines;
  const lines = text.split('\n');
  return lines.length > 2 * kept ? [...lines.slice(0, kept), ...lines.slice(-kept)].join('\n') : text;
}

function shorten(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit / 2)} … ${text.slice(-limit / 2)}`.toWellFormed();
}

/** So that a message cannot move the cursor, recolour the terminal or hide part of itself. */
function escapeControls(text: string): string {
  return text.replace(CONTROL, (character) => {
    const code = character.charCodeAt(0);
    return (
      SHORT_ESCAPES[character] ?? (code > 0xff ? `\\u${code.toString(16)}` : `\\x${code.toString(16).padStart(2, '0')}`)
    );
  });
}
