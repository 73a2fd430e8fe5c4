import { NOTHING } from '../base/bytes.js';
import type { FrameSize, OutputPlan } from '../base/vocabulary.js';
import { FrameDrawer } from './drawing/frames/frames.js';
import type { LineOrder } from './drawing/frames/line-order.js';
import { paddingRedactor, withoutPadding } from './drawing/frames/padded-masks.js';
import { ByteFilter, type TextFilter } from './text/filter.js';

/** The filter of `stripFrames`. Its lines come by `deliver`, since a chunk of the other stream may be what lets them go. */
export class FrameFilter {
  readonly #order: LineOrder;
  readonly #drawer: FrameDrawer;
  readonly #before: ByteFilter;
  readonly #after: ByteFilter;
  readonly #makeLater: () => TextFilter[];
  #isDrawn = false;

  /** `later` makes the filters that follow the drawing. */
  constructor(plan: OutputPlan, later: () => TextFilter[], order: LineOrder, deliver: (bytes: Buffer) => void) {
    const { codec, secrets } = plan;
    const hasSecrets = secrets.length > 0;
    const drawer = new FrameDrawer(plan.frameSize as FrameSize);
    const draw = (text: string, last: boolean): string => {
      order.tick();
      drawer.push(text, last);
      return '';
    };
    this.#order = order;
    this.#drawer = drawer;
    this.#makeLater = () => [...(hasSecrets ? [{ push: withoutPadding }] : []), ...later()];
    this.#before = new ByteFilter(codec.charset, [...(hasSecrets ? [paddingRedactor(secrets)] : []), { push: draw }]);
    this.#after = new ByteFilter(codec.charset, this.#makeLater());
    order.join(drawer.page, (text) => deliver(this.#after.apply(text, false)));
  }

  get invalid(): boolean {
    return this.#before.invalid;
  }

  push(bytes: Buffer): Buffer {
    this.#before.push(bytes);
    this.#order.release();
    return NOTHING;
  }

  /** To be called for both streams before `end` is for either. */
  endDrawing(isCutOff: boolean): void {
    if (this.#isDrawn) return;
    this.#isDrawn = true;
    this.#before.end(isCutOff);
  }

  end(isCutOff: boolean): Buffer {
    this.endDrawing(isCutOff);
    this.#order.release();
    return this.#after.end(isCutOff);
  }

  /** The rows that are still on the screen, as they stand. */
  held(): string {
    if (this.#isDrawn) return '';
    return this.#makeLater()
      .reduce((text, filter) => filter.push(text, true), this.#drawer.held())
      .toWellFormed();
  }
}
