// Interactive programs, built on the libraries that people use: prompts.js <name>.
const COLOURS = ['red', 'green', 'blue'];

/** Prints each read apart, until it gets a q. */
function printKeys() {
  process.stdin.setRawMode(true).on('data', (bytes) => {
    if (String(bytes) === 'q') process.exit();
    console.log(JSON.stringify(String(bytes)));
  });
}

const programs = {
  async inquirer() {
    const { select, password } = await import('@inquirer/prompts');
    const colour = await select({ message: 'Colour?', choices: COLOURS });
    console.log(colour, (await password({ message: 'Password?', mask: true })).length);
  },
  async clack() {
    const { select, password } = await import('@clack/prompts');
    const colour = await select({ message: 'Colour?', options: COLOURS.map((value) => ({ value })) });
    console.log(colour, (await password({ message: 'Password?' })).length);
  },
  async ink() {
    const { createElement, useEffect, useState } = await import('react');
    const { render, Text, useApp, useInput } = await import('ink');
    function List() {
      const [{ index, state }, update] = useState({ index: 0, state: 'starting' });
      const { exit } = useApp();
      useInput((_input, key) =>
        update((was) => ({ index: was.index + Number(key.downArrow), state: key.return ? 'done' : was.state })),
      );
      useEffect(() => update({ index: 0, state: 'Colour?' }), []);
      useEffect(() => void (state === 'done' && exit()), [state, exit]);
      const rows = COLOURS.map((name, at) => `${at === index ? '>' : ' '} ${name}`);
      return createElement(Text, null, state === 'done' ? `Picked ${COLOURS[index]}` : [state, ...rows].join('\n'));
    }
    render(createElement(List));
  },
  /** Draws its question at once, as most do. */
  async inkLine() {
    const { createElement, useEffect, useState } = await import('react');
    const { render, Text, useApp, useInput } = await import('ink');
    function Line() {
      const [{ typed, verdict }, update] = useState({ typed: '' });
      const { exit } = useApp();
      useInput((input, key) =>
        update((was) => {
          if (key.return) return { verdict: `Submitted <${was.typed}>` };
          return /[\r\n]/.test(input) ? { verdict: `Got ${JSON.stringify(input)}` } : { typed: was.typed + input };
        }),
      );
      useEffect(() => void (verdict && exit()), [verdict, exit]);
      return createElement(Text, null, verdict ?? `Go on? ${typed}`);
    }
    render(createElement(Line));
  },
  keys() {
    printKeys();
    console.log('ready');
  },
  lateKeys() {
    console.log('ready');
    for (const until = Date.now() + 300; Date.now() < until; );
    printKeys();
  },
};

await programs[process.argv[2]]();
