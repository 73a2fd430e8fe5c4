import { realProcess } from './realm.js';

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

/** Makes its value on first use. */
export function lazy<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
