// Small parts of the page. Text is only ever set as text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Node} parent
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 */
export function element(tag, className, parent, properties = {}) {
  const made = document.createElement(tag);
  Object.assign(made, { className }, properties);
  return parent.appendChild(made);
}

/**
 * Buttons of which one is pressed.
 * @param {Node} parent
 * @param {string} ariaLabel
 * @param {Record<string, string>} titles By value.
 * @param {(value: string) => void} choose
 * @returns {(value: string) => void} Shows which one is.
 */
export function segments(parent, ariaLabel, titles, choose) {
  const group = element("div", `buttons segments ${ariaLabel.toLowerCase()}`, parent, { role: "group", ariaLabel });
  const buttons = Object.entries(titles).map(([value, textContent]) =>
    element("button", "", group, { type: "button", value, textContent, onclick: () => choose(value) }),
  );
  return (value) => buttons.forEach((button) => (button.ariaPressed = String(button.value === value)));
}

/**
 * Leaves the same text alone, so that a screen reader does not say it again.
 * @type {(target: Node, text: string) => void}
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}
