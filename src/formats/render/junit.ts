import junit, { type Builder } from 'junit-report-builder';

export interface JunitCase {
  name: string;
  status: 'pass' | 'fail' | 'error' | 'skipped';
  message: string;
}

/** XML 1.0 has no way to write the other characters at all. */
function legal(text: string): string {
  return text.replace(/[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD');
}

export function junitXml(
  suiteName: string,
  properties: Record<string, string | number | boolean | null>,
  cases: JunitCase[],
): string {
  // The package's types describe its CommonJS build, where the builder is one level further down.
  const builder = (junit as unknown as Builder).newBuilder();
  const suite = builder.testSuite().name(legal(suiteName));
  for (const [name, value] of Object.entries(properties))
    if (value !== null) suite.property(name, legal(String(value)));
  for (const { name, status, message } of cases) {
    const testCase = suite.testCase().className(legal(suiteName)).name(legal(name));
    // GitLab shows the body, and not the attribute.
    if (status === 'fail') testCase.failure(legal(message)).stacktrace(legal(message));
    else if (status === 'error') testCase.error(legal(message), undefined, legal(message));
    else if (status === 'skipped') testCase.skipped();
    else testCase.standardOutput(legal(message));
  }
  return `${builder.build()}\n`;
}
