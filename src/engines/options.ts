import type { EngineChoice } from '../backend/engine-options.js';
import { refuseOptions } from '../options/options.js';
import type { EngineName } from '../plan/expr.js';
import { checkSettings } from '../../backends/spark/client/settings.js';

/** Checks the options of `engineChoice` together, once each has been checked alone. */
export function chosenEngine(options: EngineChoice): EngineName {
  const { engine = 'duckdb' } = options;
  if (engine !== 'spark') refuseOptions(options, ['master', 'conf'], 'is for --engine spark');
  checkSettings(options);
  return engine;
}
