// For Jest and Mocha.
require('./main-checks.cjs')(it, require('capture-exec'));
