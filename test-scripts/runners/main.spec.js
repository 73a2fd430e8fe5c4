import * as library from 'capture-exec';
import { test } from 'vitest';
import check from './main-checks.cjs';

check(test, library);
