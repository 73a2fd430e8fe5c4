import { readFileSync, writeFileSync } from 'node:fs';
import { decode, encode } from '@jridgewell/sourcemap-codec';

/** A segment with only a column, which says that the code from there on has no source. */
const UNMAPPED = [0];

const beginsSourceLine = ([, source, line], at, segments) =>
  source !== segments[at - 1]?.[1] || line !== segments[at - 1]?.[2];

/**
 * Leaves in a source map only what leads to src, since the bundled packages' own files do not ship. It leads to the line,
 * and not to the column, which would make it over three times as large.
 */
export function keepOwnSources(file) {
  const map = JSON.parse(readFileSync(file, 'utf8'));
  const sources = map.sources.filter((source) => /^(?:\.\.\/)+src\//.test(source));
  const indexes = map.sources.map((source) => sources.indexOf(source));
  let wasOwn = true;
  const lines = decode(map.mappings).map((segments) => {
    const own = segments.filter(([, source]) => indexes[source] >= 0);
    const beginsForeign = wasOwn && own.length < segments.length;
    if (segments.length > 0) wasOwn = own.length > 0;
    if (beginsForeign) return [UNMAPPED];
    return own.filter(beginsSourceLine).map(([column, source, ...rest]) => [column, indexes[source], ...rest]);
  });
  writeFileSync(
    file,
    JSON.stringify({ ...map, sources, sourcesContent: sources.map(() => null), mappings: encode(lines) }),
  );
}
