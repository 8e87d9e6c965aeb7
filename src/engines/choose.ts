// Loads the engine that `--engine` names from the registry, and refuses the options that belong to another engine.
import type { EngineOptions } from '../backend/engine-options.js';
import type { Engine } from '../backend/engine.js';
import { backendNamed } from '../backend/lookup.js';
import { refuseOptions } from '../options/options.js';
import { EMBEDDED_ENGINE, ENGINES } from '../plan/expr.js';

export async function chosenEngine(options: EngineOptions): Promise<Engine> {
  const { engine: chosen = EMBEDDED_ENGINE } = options;
  for (const name of ENGINES)
    if (name !== chosen)
      refuseOptions(options, backendNamed(name).engineOptions ?? [], `is for --engine ${name}`);
  const engine = await backendNamed(chosen).engine();
  engine.checkOptions?.(options);
  return engine;
}
