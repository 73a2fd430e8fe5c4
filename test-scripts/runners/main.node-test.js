import { test } from 'node:test';
import * as library from 'capture-exec';
import check from './main-checks.cjs';

check(test, library);
