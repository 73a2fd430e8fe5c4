// Each contender, used as its own manual shows. `load` imports it, so that a sample pays for no other.

const NO_LIMIT = 1e9;

const withOurs = (options) => async () => {
  const { captureExec } = await import('capture-exec');
  return async (file, args) => (await captureExec(file, args, options)).stdout;
};

const withExecFile = (encoding, options) => async () => {
  const { execFile } = await import('node:child_process');
  return (file, args) =>
    new Promise((resolve, reject) => {
      execFile(file, args, { encoding, maxBuffer: NO_LIMIT, ...options }, (error, stdout) =>
        error ? reject(error) : resolve(stdout),
      );
    });
};

const withExeca = (encoding) => async () => {
  const { execa } = await import('execa');
  return async (file, args) =>
    (await execa(file, args, { encoding, maxBuffer: NO_LIMIT, stripFinalNewline: false })).stdout;
};

export const text = {
  'capture-exec': withOurs(),
  child_process: withExecFile('utf8'),
  execa: withExeca('utf8'),
  async tinyexec() {
    const { x } = await import('tinyexec');
    return async (file, args) => (await x(file, args)).stdout;
  },
  async 'nano-spawn'() {
    const { default: spawn } = await import('nano-spawn');
    // It always removes the final newline. Adding it back copies nothing until the text is searched.
    return async (file, args, isLarge) => (await spawn(file, args)).stdout + (isLarge ? '' : '\n');
  },
};

export const onExeca = { 'capture-exec': withOurs({ launcher: 'execa' }), execa: text.execa };

export const portable = { 'capture-exec': onExeca['capture-exec'], child_process: text.child_process };

export const bytes = {
  'capture-exec': withOurs({ encoding: 'buffer' }),
  child_process: withExecFile('buffer'),
  execa: withExeca('buffer'),
};

export const sync = {
  async 'capture-exec'() {
    const { captureExecSync } = await import('capture-exec');
    return (file, args) => captureExecSync(file, args).stdout;
  },
  async child_process() {
    const { spawnSync } = await import('node:child_process');
    return (file, args) => spawnSync(file, args, { encoding: 'utf8' }).stdout;
  },
};

const LIMITS = { cwd: '/', timeout: 10_000 };

export const withLimits = { 'capture-exec': withOurs(LIMITS), child_process: withExecFile('utf8', LIMITS) };

export async function tinyexecWithLimits() {
  const { x } = await import('tinyexec');
  return async (file, args) =>
    (await x(file, args, { timeout: LIMITS.timeout, nodeOptions: { cwd: LIMITS.cwd } })).stdout;
}

export const syncOnExeca = {
  async 'capture-exec'() {
    const { captureExecSync } = await import('capture-exec');
    return (file, args) => captureExecSync(file, args, { launcher: 'execa' }).stdout;
  },
  async execa() {
    const { execaSync } = await import('execa');
    return (file, args) => execaSync(file, args, { stripFinalNewline: false }).stdout;
  },
};

const withOurDefaults = (defaults) => async () => {
  const { captureExec } = (await import('capture-exec')).withDefaults(defaults);
  return async (file, args) => (await captureExec(file, args)).stdout;
};

const SECRETS = Array.from({ length: 100 }, (_, index) =>
  Buffer.from(`${index * 7919} is a secret of some length`).toString('base64'),
);

export const withSecrets = { 'capture-exec': withOurDefaults({ redact: SECRETS }), 'no secrets': withOurDefaults({}) };

const iterating = (load) => async () => {
  const linesOf = await load();
  return async (file, args, onLine) => {
    for await (const line of linesOf(file, args)) onLine(line);
  };
};

export const lines = {
  async 'capture-exec'() {
    const { captureExec } = await import('capture-exec');
    return (file, args, onLine) => captureExec(file, args, { onLine });
  },
  child_process: iterating(async () => {
    const [{ spawn }, { createInterface }] = await Promise.all([import('node:child_process'), import('node:readline')]);
    return (file, args) => createInterface({ input: spawn(file, args).stdout });
  }),
  execa: iterating(async () => {
    const { execa } = await import('execa');
    return (file, args) => execa(file, args, { buffer: false });
  }),
  tinyexec: iterating(async () => (await import('tinyexec')).x),
  'nano-spawn': iterating(async () => {
    const { default: spawn } = await import('nano-spawn');
    // Its iterator over both streams runs out of heap on this many lines.
    return (file, args) => spawn(file, args).stdout;
  }),
};

export const lineIterators = {
  async 'capture-exec'() {
    const { startExec } = await import('capture-exec');
    return async (file, args, onLine) => {
      for await (const { line } of (await startExec(file, args)).lines()) onLine(line);
    };
  },
  readline: lines.child_process,
};

export const streamedLines = {
  'capture-exec': iterating(async () => (await import('capture-exec')).streamLines),
  readline: lines.child_process,
};

export const slowLoops = {
  'capture-exec': async () => (await import('capture-exec')).streamLines,
  execa: async () => (await import('execa')).execa({ buffer: false, reject: false }),
  'an idle process': async () => () => ({ [Symbol.iterator]: () => ({ next: () => ({ value: 'y' }) }) }),
};

export const streams = {
  async 'capture-exec'() {
    const { startExec } = await import('capture-exec');
    return async (file, args) => (await startExec(file, args, { stdout: 'pipe' })).stdout;
  },
  async child_process() {
    const { spawn } = await import('node:child_process');
    return (file, args) => spawn(file, args).stdout;
  },
};

export const pipelines = {
  async 'capture-exec'() {
    const { capturePipeline } = await import('capture-exec');
    return async (stages) => (await capturePipeline(stages)).stdout;
  },
  async execa() {
    const { execa } = await import('execa');
    return async ([[file, ...args], [next, ...nextArgs]]) =>
      (await execa(file, args, { buffer: false }).pipe(next, nextArgs)).stdout;
  },
  async 'sh -c'() {
    const run = await text.child_process();
    return (stages) => run('sh', ['-c', stages.map((stage) => stage.join(' ')).join(' | ')]);
  },
};

export const inProcess = {
  async 'capture-exec'() {
    const { capture } = await import('capture-exec');
    return (fn) => capture(fn).stdout;
  },
  'capture-console': async () => (await import('capture-console')).default.interceptStdout,
  async 'stdout-stderr'() {
    const { stdout } = (await import('stdout-stderr')).default;
    stdout.stripColor = false;
    return (fn) => {
      stdout.start();
      fn();
      stdout.stop();
      return stdout.output;
    };
  },
  async 'hook-std'() {
    const { hookStdout } = await import('hook-std');
    return (fn) => {
      const hook = hookStdout({ silent: true });
      fn();
      hook.unhook();
      return hook.output;
    };
  },
};

export const terminals = {
  'capture-exec': withOurs({ terminal: true, merge: true }),
  async 'node-pty'() {
    const { spawn } = await import('@lydell/node-pty');
    return (file, args) =>
      new Promise((resolve) => {
        const [child, pieces] = [spawn(file, args, {}), []];
        child.onData((piece) => pieces.push(piece));
        child.onExit(() => resolve(pieces.join('')));
      });
  },
};

const CLI = new URL('../examples/harness/app.js', import.meta.url);

export const programs = {
  async 'capture-exec'() {
    const [{ captureMain }, { main }] = await Promise.all([import('capture-exec'), import(CLI)]);
    return async (args) => (await captureMain(main, args)).stdout;
  },
  async 'starting Node'() {
    const [run, { fileURLToPath }] = await Promise.all([text['capture-exec'](), import('node:url')]);
    return (args) => run(process.execPath, [fileURLToPath(new URL('cli.js', CLI)), ...args]);
  },
};
