import type { Page } from './page.js';
import type { Lines } from './scrollback.js';

interface Member {
  page: Page;
  deliver(text: string): void;
}

/**
 * Lets the lines of the streams that share a log leave in the order in which they were read. Each stream has a screen of
 * its own, so that neither can erase the other's lines. When a line leaves one, the older lines of the other go first.
 */
export class LineOrder {
  readonly #members: Member[] = [];
  #now = 0;

  join(page: Page, deliver: Member['deliver']): void {
    this.#members.push({ page, deliver });
  }

  /** Before a chunk is drawn. */
  tick(): void {
    this.#now += 1;
    for (const { page } of this.#members) page.scrollback.now = this.#now;
  }

  release(): void {
    for (let first = this.#oldest(); first; first = this.#oldest()) {
      for (const other of this.#members) if (other !== first) other.page.grid.logBefore(readAtOf(first));
      const { page, deliver } = this.#oldest() as Member;
      deliver((page.scrollback.ready.shift() as Lines).text);
    }
  }

  #oldest(): Member | undefined {
    const waiting = this.#members.filter(({ page }) => page.scrollback.ready.length > 0);
    return waiting.find((member) => waiting.every((other) => readAtOf(member) <= readAtOf(other)));
  }
}

function readAtOf({ page }: Member): number {
  return (page.scrollback.ready[0] as Lines).readAt;
}
