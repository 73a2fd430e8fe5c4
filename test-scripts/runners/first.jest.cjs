require('./checks.cjs')(test, require('capture-exec'));
