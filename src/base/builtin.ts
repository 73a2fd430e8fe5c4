/**
 * One of Node's modules as it is now, so that a spy which the application puts on it later does not reach us. The build
 * turns each `import x from 'node:x'` into a call of this.
 */
export function builtin<Module extends object>(name: string): Module {
  const found = process.getBuiltinModule(name) as Module;
  return Object.create(found, Object.getOwnPropertyDescriptors(found));
}
