// Wraps two real tools. Run it with: npm run example
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { captureExec } from 'capture-exec';

const cwd = join(dirname(fileURLToPath(import.meta.url)), 'files');

// No shell is involved, so the script needs no quoting.
const sed = await captureExec('sed', ['s#bat#$cat & "robin"#', 'script.txt'], { cwd, throwOnFailure: true });
console.log(`$ ${sed.command}\n${sed.stdout}`);

// A failure is a result, whether gcc rejects the file or is not installed.
for (const file of ['warns.c', 'broken.c']) {
  const gcc = await captureExec('gcc', ['-Wall', '-fsyntax-only', file], { cwd, timeout: 30_000 });
  console.log(`$ ${gcc.command}`);
  console.log(
    gcc.success ? `succeeded, and said:\n${gcc.stderr}` : `failed (${gcc.failure.kind}): ${gcc.failure.message}\n`,
  );
}
