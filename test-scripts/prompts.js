// Interactive programs, built on the libraries that people use: prompts.js <name>.
const COLOURS = ['red', 'green', 'blue'];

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
  /** Prints each read apart, until it gets a q. */
  keys() {
    process.stdin.setRawMode(true).on('data', (bytes) => {
      if (String(bytes) === 'q') process.exit();
      console.log(JSON.stringify(String(bytes)));
    });
    console.log('ready');
  },
};

await programs[process.argv[2]]();
