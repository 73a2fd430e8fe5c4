/** The state in which nothing has matched. */
export const START = 0;

/** Finds any of some words in one pass, whatever their number and length: an Aho-Corasick automaton. */
export class WordFinder {
  /** For each state, how many characters lead to it. */
  readonly #depth = [0];
  /** A word that begins with them. */
  readonly #word = [''];
  /** The longest word that ends here. */
  readonly #found = [0];
  /** How many of the last characters could still grow into a word. */
  readonly #open = [0];
  readonly #fallback = [START];
  /** Most states have one way on, which is kept apart from the map so as to be quick and small. */
  readonly #firstCode = [-1];
  readonly #firstState = [START];
  readonly #otherStates: (Map<number, number> | undefined)[] = [undefined];
  readonly longest: number;

  constructor(words: readonly string[]) {
    this.longest = words.reduce((most, word) => Math.max(most, word.length), 0);
    // A level at a time, as a state falls back to one of a level above.
    let growing = words.map((word) => ({ word, state: START }));
    for (let at = 0; growing.length > 0; at += 1) {
      for (const each of growing) {
        each.state = this.#extend(each.state, each.word.charCodeAt(at));
        this.#word[each.state] = each.word;
        if (each.word.length === at + 1) this.#found[each.state] = at + 1;
      }
      growing = growing.filter(({ word }) => word.length > at + 1);
    }
    for (const [state, depth] of this.#depth.entries()) {
      const fallback = this.#fallback[state] as number;
      this.#found[state] ||= this.#found[fallback] as number;
      this.#open[state] = this.#firstCode[state] === -1 ? (this.#open[fallback] as number) : depth;
    }
  }

  next(from: number, code: number): number {
    for (let state = from; ; state = this.#fallback[state] as number) {
      const next = this.#follow(state, code);
      if (next !== undefined || state === START) return next ?? START;
    }
  }

  foundAt(state: number): number {
    return this.#found[state] as number;
  }

  openAt(state: number): number {
    return this.#open[state] as number;
  }

  /** The last characters themselves, as many as `openAt` counts. */
  beginningAt(state: number): string {
    const open = this.openAt(state);
    return open === 0 ? '' : (this.#word[state] as string).slice(0, this.#depth[state]).slice(-open);
  }

  #follow(state: number, code: number): number | undefined {
    if (this.#firstCode[state] === code) return this.#firstState[state];
    return this.#otherStates[state]?.get(code);
  }

  #extend(parent: number, code: number): number {
    const known = this.#follow(parent, code);
    if (known !== undefined) return known;
    const state = this.#depth.push((this.#depth[parent] as number) + 1) - 1;
    this.#fallback.push(parent === START ? START : this.next(this.#fallback[parent] as number, code));
    this.#found.push(0);
    this.#otherStates.push(undefined);
    this.#firstCode.push(-1);
    this.#firstState.push(START);
    if (this.#firstCode[parent] === -1) {
      this.#firstCode[parent] = code;
      this.#firstState[parent] = state;
    } else {
      this.#otherStates[parent] = (this.#otherStates[parent] ?? new Map()).set(code, state);
    }
    return state;
  }
}
