#!/bin/sh
# A CI step that passes only if each tool ends as it should. Run it with: sh examples/ci-gate.sh
set -e
cd "$(dirname "$0")/files"

# In your own project this is: npx capture-exec
gate() { node ../../dist/cli.js --timeout 30s "$@"; }

# grep exits 1 when it finds nothing, which here is the only good ending.
gate --allow 1 -- grep -n FIXME script.txt warns.c

# diff exits 1 for a difference and 2 for trouble. Its output is shown only for trouble.
gate --allow 0,1 --quiet -- diff warns.c broken.c

echo 'All gates passed'
