// Writes out a release's public types in full, as a program that compiles only while they still hold.
import { join } from 'node:path';
import ts from 'typescript';

const PREAMBLE = `// Written by scripts/pin-release.js. The numbered types are the release's, spelled out.
import type * as htpa from 'htpa';

type Leaf = string | number | boolean | null | undefined | Function | ArrayBufferView | AbortSignal;
// An optional key can vanish and leave a type assignable, so the keys are compared as well.
type Paths<T, Depth extends 0[] = []> = Depth['length'] extends 7 ? never
  : T extends Leaf ? never
  : T extends readonly (infer Item)[] ? Paths<Item, [...Depth, 0]>
  : { [K in keyof T & string]-?: K | \`\${K}.\${Paths<T[K], [...Depth, 0]>}\` }[keyof T & string];
type Lost<Was, Now> = Exclude<Paths<Was>, Paths<Now>>;
type None<Keys extends never> = Keys;
type Fits<Given extends Wanted, Wanted> = Given;
`;

/** Gives the program, and the names of the options of each function. */
export function typesOf(root) {
  const entry = join(root, 'dist/types/index.d.ts');
  const settings = { strict: true, module: ts.ModuleKind.NodeNext, types: ['node'] };
  const program = ts.createProgram([entry], { ...settings, typeRoots: [join(root, 'node_modules/@types')] });
  const checker = program.getTypeChecker();
  const [names, declarations, checks, options] = [new Map(), [], [], {}];
  const isOurs = (symbol) => symbol?.declarations?.some((each) => /dist\/types\//.test(each.getSourceFile().fileName));
  const printed = (type) => checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);

  function spell(type) {
    if (type.isUnion()) return [...new Set(type.types.map(spell))].join(' | ').replace('false | true', 'boolean');
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return printed(type);
    const inner = () => checker.getTypeArguments(type).map(spell);
    if (checker.isTupleType(type)) return `${type.target.readonly ? 'readonly ' : ''}[${inner().join(', ')}]`;
    if (/^(Array|ReadonlyArray|Promise|AsyncIterable)$/.test(type.symbol?.name))
      return `${type.symbol.name}<${inner()[0]}>`;
    const [signature] = type.getCallSignatures();
    if (signature?.typeParameters) return `(${printed(type)})`;
    if (signature) return `((${parametersOf(signature).join(', ')}) => ${spell(signature.getReturnType())})`;
    if (type.symbol && !isOurs(type.symbol) && !(type.objectFlags & ts.ObjectFlags.Mapped)) return printed(type);
    if (!names.has(type)) {
      names.set(type, `${(type.aliasSymbol ?? type.symbol)?.name.replace('__type', 'Part') ?? 'Part'}${names.size}`);
      const members = type
        .getProperties()
        .filter(({ name }) => !/^(__@|#)/.test(name))
        .map((each) => {
          const mark = each.flags & ts.SymbolFlags.Optional ? '?' : '';
          return `${JSON.stringify(each.name)}${mark}: ${spell(checker.getTypeOfSymbol(each))}`;
        });
      const indexes = checker
        .getIndexInfosOfType(type)
        .map((each) => `[key: ${spell(each.keyType)}]: ${spell(each.type)}`);
      declarations.push(`type ${names.get(type)} = { ${[...members, ...indexes].join('; ')} };`);
    }
    return names.get(type);
  }

  function parametersOf(signature) {
    return signature.parameters.map((each) => {
      const mark = checker.isOptionalParameter(each.valueDeclaration) ? '?' : '';
      return `${each.name}${mark}: ${spell(checker.getTypeOfSymbol(each))}`;
    });
  }

  // What a program passes may widen, and what it gets back may narrow.
  function check(label, type, now, isPassed) {
    const was = spell(type);
    const fits = isPassed ? `Fits<${was}, ${now}>` : `Fits<${now}, ${was}>`;
    checks.push(`export type ${label} = [${fits}, None<Lost<${was}, ${now}>>];`);
  }

  for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))) {
    const { name } = exported;
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const signatures = checker.getTypeOfSymbol(symbol).getCallSignatures();
    if (symbol.flags & ts.SymbolFlags.Class) {
      const fields = ['name', 'message', 'code', 'hint', 'exitCode', 'result', 'toJSON'];
      const type = checker.getDeclaredTypeOfSymbol(symbol);
      for (const field of fields)
        check(`${name}_${field}`, checker.getTypeOfSymbol(type.getProperty(field)), `htpa.${name}['${field}']`, false);
    } else if (signatures.length === 0) {
      const isPassed = /(Options|Limits|Input)$/.test(name);
      check(name, checker.getDeclaredTypeOfSymbol(symbol), `htpa.${name}`, isPassed);
    }
    for (const [overload, signature] of signatures.entries()) {
      const args = signature.parameters.map((each) => each.name).join(', ');
      const result = spell(signature.getReturnType());
      checks.push(
        `export const ${name}${overload} = (call: typeof htpa.${name}, ${parametersOf(signature).join(', ')}): ${result} => call(${args});`,
      );
      if (overload < signatures.length - 1) continue;
      const returned = checker.getAwaitedType(signature.getReturnType());
      check(`${name}_result`, returned, `Awaited<ReturnType<typeof htpa.${name}>>`, false);
      for (const [at, parameter] of signature.parameters.entries()) {
        const type = checker.getTypeOfSymbol(parameter);
        check(`${name}_${parameter.name}`, type, `Parameters<typeof htpa.${name}>[${at}]`, true);
        if (parameter.name === 'options')
          options[name] = type
            .getNonNullableType()
            .getProperties()
            .map((each) => each.name);
      }
    }
  }
  return { program: [PREAMBLE, ...checks, '', ...declarations, ''].join('\n'), options };
}
