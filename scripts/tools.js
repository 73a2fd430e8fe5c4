// Runtimes and bundlers that only some checks need. They are too large to be dev dependencies, so each is installed
// on first use, outside the checkout.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const cache = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'capture-exec-tools');

/** Without npm's variables, which would point an install back at the checkout. */
export const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cafile|userconfig)$)/.test(name)),
);

/** Returns the node_modules folder that has the packages. */
export function installTools(...packages) {
  const prefix = path.join(cache, packages.join('_').replace(/[^\w.-]/g, '_'));
  const done = path.join(prefix, 'installed');
  if (!fs.existsSync(done)) {
    // --force, because some are for other systems.
    const flags = ['--prefix', prefix, '--force', '--ignore-scripts', '--no-audit', '--no-fund'];
    const { status, stderr } = spawnSync('npm', ['install', ...flags, ...packages], {
      env: cleanEnv,
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(`Could not install ${packages.join(' ')}:\n${stderr}`);
    fs.writeFileSync(done, '');
  }
  return path.join(prefix, 'node_modules');
}

const inPackage = (name, version, file) => path.join(installTools(`${name}@${version}`), name, file);

export const node = (major, system = `linux-${process.arch}`) =>
  inPackage(`node-${system}`, major, system.startsWith('win') ? 'bin/node.exe' : 'bin/node');
export const bun = () => inPackage(`@oven/bun-linux-${process.arch === 'x64' ? 'x64' : 'aarch64'}`, '1.5', 'bin/bun');
export const deno = () => inPackage(`@deno/linux-${process.arch}-glibc`, '2.9', 'deno');
