// Real displays of several rows: displays.js <name>.
import { setTimeout as delay } from 'node:timers/promises';

const WIDE = 'a title that is wider than the screen, 日本語 '.repeat(3);

async function count(last, step) {
  for (let number = 1; number <= last; number += 1) {
    await delay(25);
    step(number);
  }
}

const displays = {
  async listr() {
    const { Listr } = await import('listr2');
    const task = (_, self) =>
      count(8, (number) => {
        self.output = `step ${number}`;
      });
    await new Listr(['Fetch', WIDE, 'Pack'].map((title) => ({ title, task }))).run();
  },
  async ink() {
    const [{ render, Static, Text }, { createElement: make, Fragment }] = [await import('ink'), await import('react')];
    const view = (number) => {
      const done = Array.from({ length: number }, (_, index) => `file ${index}${index % 9 === 0 ? WIDE : ''}`);
      const log = make(Static, { items: done }, (name) => make(Text, { key: name }, name));
      return make(Fragment, {}, log, make(Text, { color: 'green' }, `${number} done`), make(Text, {}, WIDE));
    };
    const app = render(view(0));
    await count(30, (number) => app.rerender(view(number)));
    app.unmount();
  },
  async bars() {
    const { MultiBar, Presets } = (await import('cli-progress')).default;
    const display = new MultiBar({ stream: process.stdout, fps: 50 }, Presets.shades_classic);
    const bars = [30, 60, 90].map((total) => display.create(total, 0));
    await count(30, (number) => {
      for (const bar of bars) bar.increment();
      display.log(`fetched part ${number}\n`);
    });
    display.stop();
  },
};

await displays[process.argv[2]]();
