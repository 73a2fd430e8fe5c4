import { expect as jestExpect } from 'expect';
import { expectError, expectType } from 'tsd';
import { expect } from 'vitest';
import { matchers } from '../../dist/esm/testing/matchers.js';

expect.extend(matchers);
expectType<void>(expect({}).toSucceed());
expectType<void>(expect({}).not.toExitWith([1, 2]));
expectType<Promise<void>>(expect({}).resolves.toSucceed());
expectError(expect({}).toExitWith('1'));

jestExpect.extend(matchers);
expectType<void>(jestExpect({}).not.toSucceed());
expectType<Promise<void>>(jestExpect({}).resolves.toExitWith(1));
expectError(jestExpect({}).toExitWith());
