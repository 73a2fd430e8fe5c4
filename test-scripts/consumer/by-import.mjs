import * as library from 'capture-exec';
import * as matchers from 'capture-exec/matchers';
import exercise from './exercise.cjs';

exercise(library, matchers).then(console.log);
