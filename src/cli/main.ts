#!/usr/bin/env node
import { statusOfSignal } from '../base/signals.js';
import { dieOf } from '../stop/caller-exit.js';
import { runCli } from './run-cli.js';

/** Filled in by the build. */
declare const PACKAGE_VERSION: string;

const status = await runCli(process.argv.slice(2), PACKAGE_VERSION);
process.exitCode = typeof status === 'number' ? status : statusOfSignal(status);
if (typeof status === 'string') dieOf(status);
