#!/usr/bin/env node
import { runCli } from './run-cli.js';

/** Filled in by the build. */
declare const PACKAGE_VERSION: string;

// Not process.exit(), which would drop output that a slow reader has yet to take.
process.exitCode = await runCli(process.argv.slice(2), PACKAGE_VERSION);
