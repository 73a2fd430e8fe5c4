// npm run test:windows and npm run test:arm64: the portable checks on another system's Node, under Wine or qemu.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { installTools, node } from './tools.js';

const stage = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-emulated-'));
process.on('exit', () => fs.rmSync(stage, { recursive: true, force: true }));

/** A copy of the built package, with that system's koffi. */
function prepare(system) {
  for (const part of ['package.json', 'dist', 'test-scripts', 'node_modules/fast-check', 'node_modules/pure-rand']) {
    fs.cpSync(part, path.join(stage, part), { recursive: true });
  }
  const koffi = `@koromix/koffi-${system}`;
  const version = JSON.parse(fs.readFileSync('package.json', 'utf8')).optionalDependencies[koffi];
  fs.cpSync(path.join(installTools(`${koffi}@${version}`), koffi), path.join(stage, 'node_modules', koffi), {
    recursive: true,
  });
}

function run(command, args, env = {}) {
  // Node under Wine needs files for its streams.
  const log = path.join(stage, 'log');
  const fd = fs.openSync(log, 'w');
  const { status, error } = spawnSync(command, args, {
    cwd: stage,
    env: { ...process.env, ...env },
    stdio: ['ignore', fd, fd],
    timeout: 1_200_000,
  });
  fs.closeSync(fd);
  process.stdout.write(fs.readFileSync(log));
  if (status !== 0)
    throw new Error(`${command} ${args.join(' ')} failed; .ci/run shows what it needs`, { cause: error });
}

const systems = {
  windows(...flags) {
    prepare('win32-x64');
    const env = { WINEPREFIX: path.join(stage, 'wine'), WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml=' };
    try {
      run('wineboot', ['-i'], env);
      run('wine', ['winecfg', '-v', 'win10'], env);
      run('wine', [node(20, 'win-x64'), '--test-reporter=spec', ...flags, 'test-scripts/portable/index.js'], env);
    } finally {
      // Only the server of the prefix that we made.
      spawnSync('wineserver', ['-k'], { env: { ...process.env, ...env } });
    }
  },
  arm64() {
    prepare('linux-arm64');
    // The children are this machine's own Node.
    run('qemu-aarch64', [
      '-L',
      '/usr/aarch64-linux-gnu',
      node(20, 'linux-arm64'),
      'test-scripts/portable/smoke.js',
      '',
      process.execPath,
    ]);
  },
};

const [system, ...flags] = process.argv.slice(2);
systems[system](...flags);
