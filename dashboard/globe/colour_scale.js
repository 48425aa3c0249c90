// The distances at the two ends of the colour scale.

export const CLOSE_ZOOM = 1.5; // from here on, the scale may follow the view
const LEAST_SPAN = 5e-6; // radians; across less, the shader's rounding would show

/**
 * They are the least and the largest that are measured. Zoomed in on a part whose distances would
 * have much the same colour, they are those in view.
 * @param {{least?: number, reach?: number, k?: number}} measured
 * @param {number[]} inView The least and the largest, or neither.
 * @param {{unit: string, per_radian: number}} unit
 */
export function colourScale({ least = 0, reach = 0, k = 1 }, inView, { unit, per_radian: perRadian }) {
  const isNarrowed = inView.length === 2 && inView[1] - inView[0] < 0.7 * (reach - least);
  const [near, far] = isNarrowed ? inView : [least, reach || 1];
  const low = near < far / (k === 1 ? 5 : 1000) ? 0 : Math.max(0, Math.min(near, far - LEAST_SPAN));
  const digits = (isNarrowed ? 2 : 3) + Math.floor(Math.log10(far / (far - low || far)) + 0.5);
  const [bottom, top] = [low, far].map((angle) => (angle * perRadian).toLocaleString("en-US", { maximumSignificantDigits: digits }));
  return { low, high: far, legend: [`${low > least ? "≤ " : ""}${bottom}`, `${far < reach ? "≥ " : ""}${top} ${unit}`] };
}
