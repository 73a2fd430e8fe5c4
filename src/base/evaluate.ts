import { isNodesRealm, realProcess } from './realm.js';

/**
 * Runs the text of a package in Node's own realm, and returns its exports. No resolver, loader or module mock is
 * involved. `modules` stand in for built-ins, and `globals` for global variables.
 */
export function evaluate<Exports>(
  name: string,
  code: string,
  { modules = {}, globals = {} }: Partial<Record<'modules' | 'globals', Record<string, unknown>>> = {},
): Exports {
  const module = { exports: {} };
  const require = (id: string): unknown => modules[id.replace('node:', '')] ?? realProcess.getBuiltinModule(id);
  const scope = { module, exports: module.exports, require, ...globals };
  const { compileFunction } = realProcess.getBuiltinModule('node:vm');
  compileFunction(code, Object.keys(scope), { filename: `capture-exec/${name}` })(...Object.values(scope));
  return module.exports as Exports;
}

type Load = (name: string) => object;

/** Loads those of our own modules that scripts/defer.js has made into text. `list` gives each one's exports, or its text. */
export function moduleLoader(list: () => Record<string, object | (() => string)>): Load {
  const listed = lazy(list);
  return function load(name) {
    const modules = listed();
    const found = modules[name] as object;
    if (typeof found === 'function') modules[name] = compileHere(name, found())(load);
    return modules[name] as object;
  };
}

/** It must see the globals that the rest of our code sees. */
function compileHere(name: string, code: string): (load: Load) => object {
  const { compileFunction } = realProcess.getBuiltinModule('node:vm');
  // `vm` knows only Node's own realm, but works where making code from strings is forbidden.
  const compiled = isNodesRealm
    ? compileFunction(code, ['load'], { filename: `capture-exec/${name}` })
    : new Function('load', code);
  return compiled as (load: Load) => object;
}

/** Makes its value on first use. */
export function lazy<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
