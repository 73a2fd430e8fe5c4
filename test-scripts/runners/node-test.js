import { test } from 'node:test';
import * as library from 'capture-exec';
import check from './checks.cjs';

check(test, library);
check(test, library);
