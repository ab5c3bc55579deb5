// Stands in for string-width inside cli-table3, which would compile a huge pattern of emoji to measure plain text.
const ONE_COLUMN_EACH = /^[ -~\u00a0-\u00a8\u00af-\u02ff\u2010-\u2027\u2212-\u22ff\u2500-\u257f]*$/;

module.exports = (text) => (ONE_COLUMN_EACH.test(text) ? text.length : require('string-width-itself')(text));
