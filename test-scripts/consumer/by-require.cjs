require('./exercise.cjs')(require('capture-exec'), require('capture-exec/matchers')).then(console.log);
