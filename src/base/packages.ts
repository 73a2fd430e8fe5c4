import { realProcess } from './realm.js';

/** The build spells this `require`, so that a user's bundler takes the package in. Elsewhere it may not exist. */
declare const bundlerRequire: (name: string) => unknown;

interface Packages {
  execa: typeof import('execa');
  'npm-run-path': typeof import('npm-run-path');
  'strip-ansi': typeof import('strip-ansi');
  'tree-kill': typeof import('tree-kill');
}

const BUNDLED: Record<keyof Packages, () => unknown> = {
  execa: () => bundlerRequire('execa'),
  'npm-run-path': () => bundlerRequire('npm-run-path'),
  'strip-ansi': () => bundlerRequire('strip-ansi'),
  'tree-kill': () => bundlerRequire('tree-kill'),
};

const loaded: Partial<Packages> = {};

/** Loads a dependency on first use, synchronously: execa alone takes longer to load than Node does to start. */
export function loadPackage<Name extends keyof Packages>(name: Name): Packages[Name] {
  loaded[name] ??= (fromBundle(name) ?? hostRequire()(name)) as Packages[Name];
  return loaded[name] as Packages[Name];
}

/** The file that a package resolves to, unless it is not installed or we were bundled and moved away from it. */
export function locatePackage(name: string): string | undefined {
  try {
    return hostRequire().resolve(name);
  } catch {
    return undefined;
  }
}

function hostRequire(): NodeJS.Require {
  return realProcess.getBuiltinModule('node:module').createRequire(import.meta.url ?? __filename);
}

function fromBundle(name: keyof Packages): unknown {
  // In an ES module bundle, CommonJS packages look for a global `require` to reach Node's built-ins.
  // One that is there already, as under `node -e`, would resolve from the wrong folder.
  const theirs = Object.getOwnPropertyDescriptor(globalThis, 'require');
  Reflect.defineProperty(globalThis, 'require', { value: requireFromHere, configurable: true });
  try {
    return BUNDLED[name]();
  } catch {
    return undefined;
  } finally {
    if (theirs) Reflect.defineProperty(globalThis, 'require', theirs);
    else Reflect.deleteProperty(globalThis, 'require');
  }
}

function requireFromHere(name: string): unknown {
  return realProcess.getBuiltinModule(name) ?? hostRequire()(name);
}
