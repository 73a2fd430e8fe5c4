// The engine reads all of a file's code before it runs any, and a string many times as fast. So the build turns the
// modules that a plain command does not need into texts, each compiled on first use. The source does not know of this.
import fs from 'node:fs';
import path from 'node:path';
import { build, transform } from 'esbuild';
import { builtins, textForEsbuild } from './text-modules.js';

/**
 * These are deferred, with all that only they import. What the rest takes from them must be a function, or a class that
 * it only constructs.
 */
const ENTRIES = `
  base/encodings base/transfer
  capture/capture capture/descriptors/descriptor-level
  channels/file channels/input-file channels/node-pipe channels/pipe-link channels/sinks channels/terminal
  defaults/with-defaults
  exec/input exec/limits exec/verbose
  host/process-table host/program-file host/temp-file host/execa/launch host/execa/launch-blocking host/windows/index
  host/linux/descriptor-control host/linux/loadable host/linux/memory host/linux/own-process host/linux/pipe-facts
  host/linux/proc host/linux/reopenable
  host/posix/descriptor-control host/posix/fifos host/posix/own-process host/posix/resolve host/posix/terminal
  host/posix/tree-kill host/posix/watcher
  live/start-exec live/start-terminal
  loop/blocking-loop
  main/capture-main
  options/contradictions options/misuse options/plan-pipeline options/plan-terminal options/rules options/validate
  output/filters output/live-text output/pass-through output/tees output/text/draw output/text/filter output/text/label
  output/text/legacy-decode output/text/lines output/text/progress output/text/redact output/text/strip
  result/failure result/message result/start-failure
  stop/end-tree stop/job-tree stop/scanner stop/traps
  testing/assert-exit
`
  .trim()
  .split(/\s+/);

/** These take functions of Node's before a test can spy on them, so they are never deferred. */
const TAKEN_AT_IMPORT = ['base/clock', 'base/signals', 'host/utility'];

const SOURCE = path.resolve('src');
const fileOf = (name) => path.join(SOURCE, `${name}.ts`);
const nameOf = (file) =>
  path
    .relative(SOURCE, file)
    .replaceAll('\\', '/')
    .replace(/\.[jt]s$/, '');

/** The plugin that does so. */
export async function deferRest(options) {
  const { metafile } = await build({
    entryPoints: ['src/index.ts', ...TAKEN_AT_IMPORT.map(fileOf)],
    outdir: 'dist',
    bundle: true,
    format: 'esm',
    write: false,
    metafile: true,
    plugins: [standIns('export let load;'), builtins, textForEsbuild],
  });
  const resident = Object.keys(metafile.inputs)
    .map(nameOf)
    .filter((name) => !ENTRIES.includes(name));
  const texts = new Map();
  /** What the texts take from the rest, by module. */
  const shared = new Map();

  async function defer(name, importers = []) {
    if (importers.includes(name)) throw new Error(`These import each other: ${[...importers, name].join(', ')}`);
    if (texts.has(name)) return;
    const { text, imports } = await toText(name, options);
    for (const { from, names } of imports) {
      if (from.includes(':') || resident.includes(from))
        shared.set(from, new Set([...(shared.get(from) ?? []), ...names]));
      else await defer(from, [...importers, name]);
    }
    texts.set(name, text);
  }

  for (const name of ENTRIES) await defer(name);
  return standIns(loaderOf(texts, shared));
}

/** The body of a function that gets its imports from `load`, and returns its exports. */
async function toText(name, options) {
  const source = fs.readFileSync(fileOf(name), 'utf8');
  const { code } = await transform(source, { ...options, loader: 'ts', format: 'esm', target: 'node20.19' });
  const imports = [];
  const body = code
    .replace(
      /\bimport\s*(?:(\w+)|\{([\w\s,]*)\})\s*from\s*"(text:)?([^"]+)";/g,
      (_all, whole, list, prefix = '', to) => {
        const local = to.startsWith('.') && nameOf(path.join(fileOf(name), '..', to));
        const from = prefix ? prefix + (local ? `./${local}.js` : to) : local || to;
        const names = whole ? ['default'] : list.match(/\w+/g);
        // Another entry waits for its first call here too, unless a stand-in will not do.
        const isOnlyCalled = (each) =>
          exportsOf(from).has(each) && !new RegExp(`(?:instanceof|extends) ${each}\\b`).test(source);
        const lazy = ENTRIES.includes(from) ? names.filter(isOnlyCalled) : [];
        const eager = names.filter((each) => !lazy.includes(each));
        imports.push({ from, names: eager });
        const taken = eager.length > 0 ? `const{${whole ? `default:${whole}` : eager}}=load("${from}");` : '';
        return taken + lazy.map((each) => standIn(from, each)).join('');
      },
    )
    .replace(/\bexport\s*(\{[\w\s,]*\};)\s*$/, 'return$1');
  return { text: `'use strict';${body}`, imports };
}

function loaderOf(texts, shared) {
  const [imports, members] = [[], []];
  for (const [from, names] of shared) {
    const aliases = [...names].map((name) => [name, `${name}_${imports.length}`]);
    imports.push(
      `import { ${aliases.map((pair) => pair.join(' as '))} } from '${from.includes(':') ? from : `./${from}.js`}';`,
    );
    members.push(`'${from}': { ${aliases.map((pair) => pair.join(': '))} }`);
  }
  // Methods and not arrows, which the engine would read again when it compiles the function around them.
  for (const [name, text] of texts) members.push(`'${name}'() { return ${JSON.stringify(text)}; }`);
  return `${imports.join('\n')}
    import { moduleLoader } from './base/evaluate.js';
    export const load = moduleLoader(function () { return { ${members.join(',\n')} }; });`;
}

/** Puts functions that load an entry in the place of its own. */
function standIns(loader) {
  return {
    name: 'stand-ins',
    setup(bundler) {
      bundler.onResolve({ filter: /^deferred$/ }, () => ({ path: path.join(SOURCE, 'deferred.js') }));
      bundler.onLoad({ filter: /deferred\.js$/ }, () => ({ contents: loader }));
      bundler.onLoad({ filter: /\.ts$/ }, ({ path: file }) => {
        const name = nameOf(file);
        if (!ENTRIES.includes(name)) return undefined;
        const forwards = Array.from(exportsOf(name).keys(), (each) => `export ${standIn(name, each)}`);
        return { contents: ["import { load } from 'deferred';", ...forwards].join('\n') };
      });
    },
  };
}

function standIn(module, name) {
  const target = `${exportsOf(module).get(name) === 'class' ? 'new' : ''}(${name}$??=load("${module}").${name})`;
  return `function ${name}(...call){return ${target}(...call)}var ${name}$;`;
}

/** Its functions and classes, with which of the two each is. */
function exportsOf(module) {
  const found = fs.readFileSync(fileOf(module), 'utf8').matchAll(/^export (?:async )?(function|class)\*? (\w+)/gm);
  return new Map(Array.from(found, ([, kind, name]) => [name, kind]));
}
