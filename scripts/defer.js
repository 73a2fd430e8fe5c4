// The engine reads all of a file's code before it runs any, and a string many times as fast. So the build turns what a
// plain command does not need into text, which is compiled on first use. The source does not know of this.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { builtins, textForEsbuild } from './text-modules.js';

/**
 * These are deferred, with all that only they import. What the rest takes from them must be a function, or a class that
 * it only constructs.
 */
const ENTRIES = [
  'capture/capture',
  'channels/input-file',
  'channels/pipe-link',
  'channels/sinks',
  'defaults/with-defaults',
  'exec/input',
  'exec/limits',
  'exec/verbose',
  'host/execa/launch',
  'host/execa/launch-blocking',
  'host/linux/descriptor-control',
  'host/linux/loadable',
  'host/posix/descriptor-control',
  'host/posix/fifos',
  'host/posix/terminal',
  'host/posix/tree-kill',
  'host/posix/watcher',
  'host/windows/index',
  'live/start-exec',
  'live/start-terminal',
  'main/capture-main',
  'options/misuse',
  'output/filters',
  'output/live-text',
  'output/pass-through',
  'output/tees',
  'output/text/filter',
  'output/text/redact',
  'result/message',
  'result/start-failure',
  'stop/end-tree',
  'stop/job-tree',
  'stop/scanner',
  'testing/assert-exit',
].map((name) => path.resolve(`src/${name}.ts`));

const LOADER = path.resolve('src/base/deferred.js');
const COMMON = { bundle: true, platform: 'node', target: 'node20.19', format: 'esm', write: false };

/** The plugin that does so. */
export async function deferRest(options) {
  const first = await build({
    ...COMMON,
    entryPoints: ['src/index.ts'],
    metafile: true,
    plugins: [standIns(''), builtins, textForEsbuild],
  });
  const resident = new Set(Object.keys(first.metafile.inputs).map((file) => path.resolve(file)));
  for (const entry of ENTRIES) resident.delete(entry);

  const contents = ENTRIES.map((entry) => `export * from ${JSON.stringify(entry)};`).join('\n');
  const rest = await build({
    ...COMMON,
    ...options,
    stdin: { contents, resolveDir: '.' },
    plugins: [leaveOut(resident)],
  });

  // Its imports become the parameters of a function, and its exports what that returns.
  const imports = [];
  const body = rest.outputFiles[0].text
    .replace(/\bimport\s*(\w+|\{[\w\s,$]*\})\s*from\s*"[^"]+";/g, (statement, names) => {
      imports.push({ statement, locals: names.match(/[\w$]+(?=\s*(?:[,}]|$))/g) });
      return '';
    })
    .replace(/\bexport\s*(\{[\w\s,]*\};)\s*$/, 'return$1');
  const locals = imports.flatMap((each) => each.locals);
  return standIns(`${imports.map((each) => each.statement).join('\n')}
    import { compileHere as $compile, lazy as $lazy } from './evaluate.js';
    export const deferred = $lazy(() => $compile(${JSON.stringify(`'use strict';${body}`)}, { ${locals} }));`);
}

function standIns(loader) {
  return {
    name: 'stand-ins',
    setup(bundler) {
      bundler.onResolve({ filter: /^deferred$/ }, () => ({ path: LOADER, external: loader === '' }));
      bundler.onLoad({ filter: /deferred\.js$/ }, () => ({ contents: loader }));
      bundler.onLoad({ filter: /\.ts$/ }, ({ path: file }) => {
        if (!ENTRIES.includes(file)) return undefined;
        const exported = fs.readFileSync(file, 'utf8').matchAll(/^export (?:async )?(function|class) (\w+)/gm);
        const forwards = Array.from(exported, ([, kind, name]) => {
          return `export function ${name}(...call) { return ${kind === 'class' ? 'new' : ''} (deferred().${name})(...call); }`;
        });
        return { contents: ["import { deferred } from 'deferred';", ...new Set(forwards)].join('\n') };
      });
    },
  };
}

function leaveOut(resident) {
  return {
    name: 'leave-out',
    setup(bundler) {
      bundler.onResolve({ filter: /^(?:node:|text:|\.)/ }, ({ path: specifier, resolveDir }) => {
        const [, prefix, relative] = /^(text:)?(\..*)/.exec(specifier) ?? [];
        if (relative === undefined) return { path: specifier, external: true };
        const file = path.resolve(resolveDir, relative).replace(/\.js$/, '.ts');
        const fromLoader = `./${path.relative(path.dirname(LOADER), file).replaceAll('\\', '/')}`;
        return prefix || resident.has(file) ? { path: (prefix ?? '') + fromLoader, external: true } : undefined;
      });
    },
  };
}
