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

/** Returns the folder that the command has filled, in this run or an earlier one. */
function installOnce(name, commandFor) {
  const folder = path.join(cache, name.replace(/[^\w.-]/g, '_'));
  const done = `${folder}.installed`;
  if (fs.existsSync(done)) return folder;
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(cache, { recursive: true });
  const [command, ...args] = commandFor(folder);
  const { status, stderr, error } = spawnSync(command, args, { env: cleanEnv, encoding: 'utf8' });
  if (status !== 0) throw new Error(`Could not install ${name} with ${command}:\n${error?.message ?? stderr}`);
  fs.writeFileSync(done, '');
  return folder;
}

/** Returns the node_modules folder that has the packages. */
export function installTools(...packages) {
  // --force, because some are for other systems.
  const flags = ['--force', '--ignore-scripts', '--no-audit', '--no-fund'];
  const install = (folder) => ['npm', 'install', '--prefix', folder, ...flags, ...packages];
  return path.join(installOnce(packages.join('_'), install), 'node_modules');
}

const inPackage = (name, version, file) => path.join(installTools(`${name}@${version}`), name, file);

function fromCondaForge(name, ...request) {
  const flags = ['--yes', '--root-prefix', path.join(cache, 'mamba'), '--override-channels', '--channel=conda-forge'];
  return installOnce(name, (folder) => ['micromamba', 'create', '--prefix', folder, ...flags, ...request]);
}

export const node = (major) => path.join(fromCondaForge(`node-${major}`, `nodejs=${major}`), 'bin/node');
export const windowsNode = () =>
  path.join(fromCondaForge('node-windows', '--platform=win-64', 'nodejs=20'), 'node.exe');

/** The /usr of Debian 13 for arm64, with Node 20 and the libraries that it needs. */
export function arm64Usr() {
  const mode = process.getuid() === 0 ? 'root' : 'chrootless';
  const flags = ['--variant=extract', `--mode=${mode}`, '--architectures=arm64', '--include=nodejs'];
  const extract = (folder) => ['mmdebstrap', ...flags, 'trixie', folder];
  return path.join(installOnce('debian-arm64', extract), 'usr');
}

export const bun = () => inPackage(`@oven/bun-linux-${process.arch === 'x64' ? 'x64' : 'aarch64'}`, '1.5', 'bin/bun');
export const deno = () => inPackage(`@deno/linux-${process.arch}-glibc`, '2.9', 'deno');
