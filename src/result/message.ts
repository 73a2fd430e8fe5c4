import { CUT, STREAM_NAMES, type StreamName, type Warning } from '../base/vocabulary.js';
import { conceal } from '../output/conceal.js';
import { ProgressStripper } from '../output/drawing/progress.js';

/** Text of which only parts are ever asked for. */
export interface LongText {
  length: number;
  slice(start: number, end?: number): string;
}

/** A stream of which a part between these two is no longer known. */
export interface Cut {
  head: LongText | Buffer;
  tail: LongText | Buffer;
  /** Of the whole, with its unit. */
  size?: string;
}

type Printed = Record<StreamName, LongText | Buffer | Cut>;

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
  const sections = STREAM_NAMES.flatMap((name) => {
    const output = printed[name];
    const lines =
      'head' in Object(output) ? excerptOfCut(output as Cut, secrets) : excerpt(output as LongText, secrets);
    return lines.length === 0 ? [] : [`${name}:`, ...lines.map((line) => `  ${defuse(line.toWellFormed())}`)];
  });
  return conceal([formatLine(headline, secrets), ...sections].join('\n'), secrets);
}

/** A result's fields do not show where they were cut. A copy by JSON has lost that, and then nothing of them is shown. */
export function printedIn(result: Record<StreamName, string | Buffer> & { warnings?: Warning[] }): Printed {
  const printed = (name: StreamName): Printed[StreamName] => {
    const warning = result.warnings?.find(({ kind, stream }) => kind === 'truncated' && stream === name);
    return warning ? (Reflect.get(warning, CUT) ?? { head: '', tail: '' }) : result[name];
  };
  return { stdout: printed('stdout'), stderr: printed('stderr') };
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
  if (output.length === 0) return [];
  const size = `${output.length} ${Buffer.isBuffer(output) ? 'bytes' : 'characters'}`;
  // Only the ends are converted: the whole may be too long for a string.
  if (output.length > 2 * MARGIN) return excerptOfCut({ head: output, tail: output, size }, secrets);
  const all = shown(textOf(output, 0), secrets);
  const isShort = headOf(all).length + 1 + tailOf(all).length >= all.length;
  return (isShort ? all : [headOf(all), ellipsis(size), tailOf(all)].join('\n')).split('\n');
}

/** A line that the cut has broken is left out if there are others. It may also be one that was still being redrawn. */
function excerptOfCut({ head, tail, size }: Cut, secrets: readonly string[]): string[] {
  const start = textOf(head, 0, MARGIN);
  const end = textOf(tail, -MARGIN);
  const isStale = head.length > MARGIN && !start.includes('\n') && shown(start, secrets).length <= HEAD.chars;
  const wholeStart = isStale ? '' : start.slice(0, start.lastIndexOf('\n') + 1) || start;
  const wholeEnd = end.slice(end.indexOf('\n') + 1) || end;
  const parts = [headOf(shown(wholeStart, secrets)), ellipsis(size), tailOf(shown(wholeEnd, secrets))];
  return parts.filter(Boolean).join('\n').split('\n');
}

function textOf(output: LongText | Buffer, start: number, end?: number): string {
  return Buffer.isBuffer(output) ? output.subarray(start, end).toString() : output.slice(start, end);
}

function shown(text: string, secrets: readonly string[]): string {
  const lastStates = conceal(new ProgressStripper().push(withoutMiddle(text), true), secrets);
  return lastStates.replace(/\n$/, '').split('\n').map(escapeControls).join('\n');
}

function headOf(text: string): string {
  return text.slice(0, HEAD.chars).split('\n').slice(0, HEAD.lines).join('\n');
}

function tailOf(text: string): string {
  return text.slice(-TAIL.chars).split('\n').slice(-TAIL.lines).join('\n');
}

function ellipsis(size: string | undefined): string {
  return `… (${size ? `${size} in all` : 'truncated'}) …`;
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
