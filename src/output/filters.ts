import { type Codec, filteredCharset } from '../base/bytes.js';
import type { OutputPlan } from '../base/vocabulary.js';
import type { Sink } from '../channels/sinks.js';
import { conceal } from './conceal.js';
import { FrameStripper } from './drawing/frames/frames.js';
import { withPaddedMasks } from './drawing/frames/padded-masks.js';
import { keepToLine, Labeller } from './drawing/label.js';
import { ProgressStripper } from './drawing/progress.js';
import { QuestionRemover } from './drawing/questions.js';
import { ByteFilter, isFilteredAsUtf8, type TextFilter, UTF8_BYTES } from './text/filter.js';
import { Redactor } from './text/redact.js';
import { AnsiStripper } from './text/strip.js';

export interface Destinations {
  tees: Sink[];
  display: Sink | undefined;
  /** Gets the bytes of the result, and so no label. */
  outlet?: Sink | undefined;
  /** Gets the bytes before any filter. */
  tap?: Sink | undefined;
}

/** The filters on one stream's way to its destinations. One that would change nothing is left out. */
export interface Filters {
  /** Before the result, the callbacks and the tees. */
  main: ByteFilter | undefined;
  /** Of the bytes after `main`. */
  codec: Codec;
  /** Follows `main`. */
  tee: ByteFilter | undefined;
  /** Before `display`. */
  questions: ByteFilter | undefined;
  display: ByteFilter | undefined;
}

export function createFilters(plan: OutputPlan, { tees, display }: Destinations): Filters {
  const { secrets, label } = plan;
  const labellers = (): TextFilter[] => (label === undefined ? [] : [new Labeller(conceal(label, secrets))]);
  const redactors = (): TextFilter[] => (secrets.length > 0 ? [new Redactor(secrets)] : []);
  // Redaction comes last, as stripping can join the parts of a secret; and also before a redraw can cut one in two.
  const lastStates = (): TextFilter[] => [...redactors(), new ProgressStripper()];
  const strippers = (): TextFilter[] => [
    ...(plan.frameSize ? withPaddedMasks(new FrameStripper(plan.frameSize), secrets) : []),
    ...(plan.stripProgress && !plan.frameSize ? lastStates() : []),
    ...(plan.stripAnsi ? [new AnsiStripper()] : []),
  ];
  const shown = plan.stripsDisplay ? strippers() : [];
  const withinLine = label === undefined ? [] : [...lastStates(), keepToLine];
  const main = masking(plan.codec, secrets, strippers());
  const codec = deliveredCodec(plan);
  return {
    main,
    codec,
    tee: tees.length > 0 ? chain(codec, labellers()) : undefined,
    questions: display && plan.hidesQuestions ? questionFilter() : undefined,
    display: display && masking(plan.codec, secrets, [...shown, ...withinLine], labellers()),
  };
}

/** Of the bytes that the result, the tees and the outlet get. */
export function deliveredCodec({ codec, secrets, frameSize, stripProgress, stripAnsi }: OutputPlan): Codec {
  const isFiltered = secrets.length > 0 || frameSize || stripProgress || stripAnsi;
  return isFiltered ? { ...codec, charset: filteredCharset(codec.charset) } : codec;
}

/** Masks secrets between other filters. By itself it needs no decoding, which is slow for output that is not text. */
export function masking(
  codec: Codec,
  secrets: readonly string[],
  before: TextFilter[] = [],
  after: TextFilter[] = [],
): ByteFilter | undefined {
  if (secrets.length === 0) return chain(codec, [...before, ...after]);
  if (before.length + after.length === 0 && isFilteredAsUtf8(codec.charset)) {
    return new ByteFilter(UTF8_BYTES, [new Redactor(secrets, 'byte')]);
  }
  return chain(codec, [...before, new Redactor(secrets), ...after]);
}

/** As latin1, so that all other bytes stay as they are, in whatever encoding. */
export function questionFilter(): ByteFilter {
  return new ByteFilter('latin1', [new QuestionRemover()]);
}

function chain({ charset }: Codec, filters: TextFilter[]): ByteFilter | undefined {
  return filters.length > 0 ? new ByteFilter(charset, filters) : undefined;
}
