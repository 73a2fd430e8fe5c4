import { type Codec, filteredCharset } from '../base/bytes.js';
import type { OutputPlan } from '../base/vocabulary.js';
import type { Sink } from '../channels/sinks.js';
import { conceal } from './conceal.js';
import { LineOrder } from './drawing/frames/line-order.js';
import { keepToLine, Labeller } from './drawing/label.js';
import { ProgressStripper } from './drawing/progress.js';
import { QuestionRemover } from './drawing/questions.js';
import { FrameFilter } from './frame-filter.js';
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
  /** Given if a destination takes the other stream too. */
  order?: LineOrder | undefined;
}

/** The filters on one stream's way to its destinations. One that would change nothing is left out. */
export interface Filters {
  /** Before the result, the callbacks and the tees. */
  main: ByteFilter | FrameFilter | undefined;
  /** Of the bytes after `main`. */
  codec: Codec;
  /** Follows `main`. */
  tee: ByteFilter | undefined;
  /** Before `display`. */
  questions: ByteFilter | undefined;
  display: ByteFilter | undefined;
}

/** `deliver` takes what `main` gives at other times than from `push` or `end`. */
export function createFilters(plan: OutputPlan, destinations: Destinations, deliver: (bytes: Buffer) => void): Filters {
  const { tees, display, order } = destinations;
  const { secrets, label } = plan;
  const labellers = (): TextFilter[] => (label === undefined ? [] : [new Labeller(conceal(label, secrets))]);
  const redactors = (): TextFilter[] => (secrets.length > 0 ? [new Redactor(secrets)] : []);
  // Redaction comes last, as stripping can join the parts of a secret; and also before a redraw can cut one in two.
  const lastStates = (): TextFilter[] => [...redactors(), new ProgressStripper()];
  const ansi = (): TextFilter[] => (plan.stripAnsi ? [new AnsiStripper()] : []);
  const withinLine = label === undefined ? [] : [...lastStates(), keepToLine];
  const codec = deliveredCodec(plan);
  return {
    main: plan.frameSize
      ? new FrameFilter(plan, () => [...ansi(), ...redactors()], order ?? new LineOrder(), deliver)
      : masking(plan.codec, secrets, [...(plan.stripProgress ? lastStates() : []), ...ansi()]),
    codec,
    tee: tees.length > 0 ? chain(codec, labellers()) : undefined,
    questions: display && plan.hidesQuestions ? questionFilter() : undefined,
    display: display && masking(plan.stripsDisplay ? codec : plan.codec, secrets, withinLine, labellers()),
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
