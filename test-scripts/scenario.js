import { writeFileSync } from 'node:fs';

/** Runs the scenario named on the command line with its JSON input, and writes what it returns to $REPORT. */
export async function playScenario(scenarios) {
  const [name, input = '{}'] = process.argv.slice(2);
  const report = await scenarios[name](JSON.parse(input));
  if (process.env.REPORT && report !== undefined) writeFileSync(process.env.REPORT, JSON.stringify(report));
}
