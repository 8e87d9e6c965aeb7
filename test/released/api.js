// Compares the public types of index.ts with the released ones in api.d.ts.
//
// The compiler's own assignability is too lenient for this: it lets an optional property be renamed or dropped. So both
// sets of types are walked side by side, by structure, and the names of types that are not exported may change freely.
import { join } from 'node:path';
import ts from 'typescript';
import { changedText } from './load.js';

/** Whether a caller supplies a value or receives it. An exported type by itself may be either. */
const [SUPPLIED, RECEIVED, EITHER] = ['supplied', 'received', 'either'];
const REVERSED = { [SUPPLIED]: RECEIVED, [RECEIVED]: SUPPLIED, [EITHER]: EITHER };

const parsed = new Map();

/** The program of these files, after a change `{ file, from, to }` to one of them. */
export function programOf(root, roots, change) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getSourceFile = (path, version) => {
    if (change && path === join(root, change.file))
      return ts.createSourceFile(path, changedText(root, change), version);
    if (!parsed.has(path)) parsed.set(path, getSourceFile(path, version));
    return parsed.get(path);
  };
  return ts.createProgram(roots, options, host);
}

function comparer(checker) {
  const members = (type) => (type.isUnion() ? type.types : [type]);
  const text = (type) => checker.typeToString(type);
  const isObject = ({ flags }) => (flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) !== 0;
  const isGeneric = ({ flags }) => (flags & ts.TypeFlags.Instantiable) !== 0;
  const isNullish = ({ flags }) => (flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Null)) !== 0;
  const isOptional = ({ flags }) => (flags & ts.SymbolFlags.Optional) !== 0;
  /** Such as an array, a promise or a date, of which only the name and the type arguments matter. */
  const isBuiltIn = (type) =>
    checker.isTupleType(type) ||
    (!type.aliasSymbol &&
      type.symbol?.declarations?.some((one) => one.getSourceFile().fileName.includes('/node_modules/')));
  const fewest = (lists) => lists.reduce((best, one) => (one.length < best.length ? one : best));
  const open = new Set();

  function signatureBreaks(old, now, path, flow) {
    const typeOf = (parameter) => checker.getTypeOfSymbol(parameter);
    return [
      ...(flow === RECEIVED && now.minArgumentCount > old.minArgumentCount
        ? [`${path} needs more arguments`]
        : []),
      ...old.parameters.flatMap((parameter, index) =>
        now.parameters[index]
          ? breaks(
              typeOf(parameter),
              typeOf(now.parameters[index]),
              `${path}(${parameter.name})`,
              REVERSED[flow],
            )
          : [`${path}(${parameter.name}) is gone`],
      ),
      ...breaks(old.getReturnType(), now.getReturnType(), `${path}()`, flow),
    ];
  }

  function objectBreaks(old, now, path, flow) {
    const [before, after] = [old, now].map(
      (type) => new Map(checker.getPropertiesOfType(type).map((one) => [one.name.replace(/@\d+$/, ''), one])),
    );
    const signatures = (type) => [...type.getCallSignatures(), ...type.getConstructSignatures()];
    return [
      ...[...before].flatMap(([name, property]) =>
        after.has(name)
          ? breaks(
              checker.getTypeOfSymbol(property),
              checker.getTypeOfSymbol(after.get(name)),
              `${path}.${name}`,
              flow,
            )
          : [`${path}.${name} is gone`],
      ),
      ...[...after]
        .filter(([name, property]) => flow === SUPPLIED && !before.has(name) && !isOptional(property))
        .map(([name]) => `${path}.${name} is new and required`),
      ...checker.getIndexInfosOfType(old).flatMap(({ keyType, type }) => {
        const index = checker.getIndexInfoOfType(now, keyType.flags & ts.TypeFlags.Number ? 1 : 0);
        return index ? breaks(type, index.type, `${path}[]`, flow) : [`${path}[] is gone`];
      }),
      ...signatures(old).flatMap((one) =>
        signatures(now).length === 0
          ? [`${path} cannot be called`]
          : fewest(signatures(now).map((other) => signatureBreaks(one, other, path, flow))),
      ),
    ];
  }

  function memberBreaks(old, now, path, flow) {
    if (old === now) return [];
    const changed = [`${path} is no longer ${text(old)}`];
    // Types that are computed from a type parameter are tried by the programs in test/generator/spec-library.test.js.
    if (isGeneric(old)) return isGeneric(now) ? [] : changed;
    if (!isObject(old) || !isObject(now))
      return checker.isTypeAssignableTo(...(flow === RECEIVED ? [now, old] : [old, now])) ? [] : changed;
    if (!isBuiltIn(old)) return objectBreaks(old, now, path, flow);
    const [before, after] = [old, now].map((type) => (type.target ? checker.getTypeArguments(type) : []));
    if (old.symbol !== now.symbol || before.length !== after.length) return changed;
    return before.flatMap((type, index) => breaks(type, after[index], `${path}[]`, flow));
  }

  function breaks(old, now, path, flow) {
    // A recursive type is compatible if the rest of it is.
    const pair = `${old.id} ${now.id} ${flow}`;
    if (old === now || open.has(pair)) return [];
    open.add(pair);
    const found = members(old).flatMap((one) =>
      fewest(members(now).map((other) => memberBreaks(one, other, path, flow))),
    );
    if (flow === RECEIVED && members(now).some(isNullish) && !members(old).some(isNullish))
      found.push(`${path} may now be missing`);
    open.delete(pair);
    return found;
  }
  return breaks;
}

/** What would break a program that was written against the released types. `change` alters one source file first. */
export function apiBreaks(root, releasedFile, change) {
  const roots = [releasedFile, join(root, 'index.ts')];
  const program = programOf(root, roots, change);
  const checker = program.getTypeChecker();
  const [released, present] = roots.map((path) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
    const resolved = (symbol) =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return new Map(symbols.map((symbol) => [symbol.name, resolved(symbol)]));
  });
  const breaks = comparer(checker);
  const found = [...released].flatMap(([name, old]) => {
    const now = present.get(name);
    if (!now) return [`${name} is no longer exported`];
    return old.flags & ts.SymbolFlags.Value
      ? breaks(checker.getTypeOfSymbol(old), checker.getTypeOfSymbol(now), name, RECEIVED)
      : breaks(checker.getDeclaredTypeOfSymbol(old), checker.getDeclaredTypeOfSymbol(now), name, EITHER);
  });
  return [...new Set(found)];
}
