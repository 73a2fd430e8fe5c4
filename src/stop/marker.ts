import { lazy } from '../base/lazy.js';
import { uniqueId } from '../base/unique-id.js';

/** Lists every run that a process descends from, so that a run inside a run is found by both. */
export const MARKER_VARIABLE = 'CAPTURE_EXEC_RUNS';

export function addMarker(inherited: string | undefined, marker: string): string {
  return inherited ? `${inherited},${marker}` : marker;
}

const stem = lazy(uniqueId);
let count = 0;

export function newMarker(): string {
  count += 1;
  return `${stem()}-${count}`;
}
