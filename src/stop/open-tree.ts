import { host } from '../host/index.js';
import type { StopPolicy } from './end-tree.js';
import { jobTree } from './job-tree.js';
import { ScannedTree } from './scanned-tree.js';

import type { Tree, TreeFacts } from './tree.js';

export function openTree(facts: TreeFacts, policy: StopPolicy): Tree {
  const { trees } = host();
  return 'openJob' in trees ? jobTree(trees, facts) : new ScannedTree(trees, facts, policy);
}
