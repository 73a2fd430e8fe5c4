#!/usr/bin/env node
import { fs, url } from '../base/node.js';

// Under --preserve-symlinks-main, this file goes by the name of its link in node_modules/.bin, where the rest is not.
import(new URL('cli.js', url.pathToFileURL(fs.realpathSync(__filename))).href);
