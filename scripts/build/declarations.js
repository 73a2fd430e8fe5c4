import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

/** Writes the declarations that the entry points can reach. */
export function writeReachable(declarations, entryPoints, folder) {
  const reached = new Set(entryPoints.map((entry) => path.resolve(entry.replace(/\.ts$/, '.d.ts'))));
  for (const file of reached) {
    const text = declarations.get(file);
    for (const { fileName } of ts.preProcessFile(text).importedFiles)
      if (fileName.startsWith('.')) reached.add(path.resolve(file, '..', fileName.replace(/\.js$/, '.d.ts')));
    const target = path.join(folder, path.relative('src', file));
    mkdirSync(path.dirname(target), { recursive: true });
    writeFileSync(target, text);
  }
}

/** Checks the types of src, and gives the text of each declaration file by its path beside its source. */
export function compileDeclarations() {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
  const program = ts.createProgram(fileNames, { ...options, emitDeclarationOnly: true });
  const errors = ts.getPreEmitDiagnostics(program);
  if (errors.length > 0) throw new Error(ts.formatDiagnostics(errors, ts.createCompilerHost(options)));
  const texts = new Map();
  program.emit(undefined, (file, text) => texts.set(path.resolve(file), text));
  return texts;
}
