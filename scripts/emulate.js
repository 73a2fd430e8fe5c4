// npm run test:windows, test:arm64 and test:macos-model: the portable checks under Wine, qemu or a model of macOS.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { arm64Usr, installTools, windowsNode } from './tools.js';

const stage = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-emulated-'));
process.on('exit', () => fs.rmSync(stage, { recursive: true, force: true }));

/** A copy of the built package, with that system's koffi. */
function prepare(system) {
  for (const part of [
    'package.json',
    'dist',
    'test-scripts',
    'node_modules/fast-check',
    'node_modules/pure-rand',
    'node_modules/@xterm/headless',
  ]) {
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

/**
 * Debian's Wine has no preloader to reserve the fixed addresses of Windows, and a heap at a random one can lie on them.
 * A process then fails to start. Some containers forbid turning that randomness off.
 */
function runWine(args, env) {
  if (spawnSync('setarch', ['-R', 'true']).status === 0) run('setarch', ['-R', 'wine', ...args], env);
  else run('wine', args, env);
}

const systems = {
  windows(...flags) {
    prepare('win32-x64');
    const env = { WINEPREFIX: path.join(stage, 'wine'), WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml=' };
    // Z: is Wine's name for the root. Without it the path would depend on a child's current drive.
    const NODE_OPTIONS = `--require ${JSON.stringify(`Z:${path.join(stage, 'test-scripts/wine-job-limits.cjs')}`)}`;
    try {
      runWine(['wineboot', '-i'], env);
      runWine(['winecfg', '-v', 'win10'], env);
      runWine([windowsNode(), '--test-reporter=spec', ...flags, 'test-scripts/portable/index.js'], {
        ...env,
        NODE_OPTIONS,
      });
    } finally {
      // Only the server of the prefix that we made.
      spawnSync('wineserver', ['-k'], { env: { ...process.env, ...env } });
    }
  },
  macos(...flags) {
    prepare(`linux-${process.arch}`);
    // Linux's binary, where the library looks for that of macOS.
    const koffi = (system) => path.join(stage, `node_modules/@koromix/koffi-${system}-${process.arch}`);
    fs.renameSync(koffi('linux'), koffi('darwin'));
    fs.renameSync(`${koffi('darwin')}/linux_${process.arch}`, `${koffi('darwin')}/darwin_${process.arch}`);
    run('cc', ['-Wall', '-Werror', '-shared', '-fPIC', '-o', 'kernel.so', 'test-scripts/macos-model/kernel.c', '-ldl']);
    const model = {
      LD_PRELOAD: path.join(stage, 'kernel.so'),
      NODE_OPTIONS: `--require ${JSON.stringify(path.join(stage, 'test-scripts/macos-model/pose.cjs'))}`,
      // Node's own files would go around the model.
      UV_USE_IO_URING: '0',
    };
    for (const MODEL_WITHOUT_LIBC of ['', '1']) {
      const args = ['--test-reporter=spec', ...flags, 'test-scripts/portable/index.js'];
      run(process.execPath, args, { ...model, MODEL_WITHOUT_LIBC });
    }
  },
  arm64() {
    prepare('linux-arm64');
    // qemu prefers any file in this root to the machine's. It must have no /dev, or terminals cannot be opened.
    const root = path.join(stage, 'root');
    fs.mkdirSync(root);
    fs.symlinkSync(arm64Usr(), path.join(root, 'usr'));
    fs.symlinkSync('usr/lib', path.join(root, 'lib'));
    // The children are this machine's own Node.
    run('qemu-aarch64', [
      '-L',
      root,
      path.join(root, 'usr/bin/node'),
      'test-scripts/portable/smoke.js',
      '',
      process.execPath,
    ]);
  },
};

const [system, ...flags] = process.argv.slice(2);
systems[system](...flags);
