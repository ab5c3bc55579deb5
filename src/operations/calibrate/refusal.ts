import { EXIT, type ErrorCode } from '../../core/codes.js';
import { HtpaError } from '../../core/errors.js';

/** For a correction that would only look better. */
export function refusal(code: ErrorCode, problem: string, hint: string): HtpaError {
  return new HtpaError({ code, message: `${problem} Nothing was written.`, hint, exitCode: EXIT.unsafe });
}
