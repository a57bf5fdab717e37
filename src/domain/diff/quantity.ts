// Kubernetes' quantities, which have many spellings for one amount.

const QUANTITY = /^([+-]?)(\d{0,30})(?:\.(\d{0,30}))?(?:([KMGTPE])i|([numkMGTPE])|[eE]([+-]?\d{1,2}))?$/;
const POWERS_OF_TEN: Record<string, number> = { n: -9, u: -6, m: -3, k: 3, M: 6, G: 9, T: 12, P: 15, E: 18 };

/** Enough decimal places that whatever `QUANTITY` matches is a whole number of them. */
const PLACES = 130;

export function isSameQuantity(left: unknown, right: unknown): boolean {
  const amount = amountOf(left);
  return amount !== undefined && amount === amountOf(right);
}

function amountOf(quantity: unknown): bigint | undefined {
  if (typeof quantity !== 'string' && typeof quantity !== 'number') return undefined;

  const [, sign = '', whole = '', fraction = '', binary, decimal = '', exponent = '0'] =
    QUANTITY.exec(String(quantity)) ?? [];
  if (whole + fraction === '') return undefined;

  const tens = PLACES - fraction.length + (POWERS_OF_TEN[decimal] ?? Number(exponent));
  const kibis = binary === undefined ? 0 : 'KMGTPE'.indexOf(binary) + 1;

  return BigInt(sign + whole + fraction) * 10n ** BigInt(tens) * 1024n ** BigInt(kibis);
}
