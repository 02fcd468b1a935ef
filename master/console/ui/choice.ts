import { html, uniqueId } from "./dom";

/** A row of buttons of which one is chosen. They are radio buttons, so the arrow keys work. */
export function choice<Value extends string>(
  label: string,
  options: Record<Value, string>,
  chosen: Value,
  onChoose: (value: Value) => void,
): HTMLElement {
  const name = uniqueId();
  const buttons = (Object.keys(options) as Value[]).map((value) => {
    const attributes = {
      type: "radio",
      name,
      checked: value === chosen,
      onchange: () => onChoose(value),
    };
    return html("label", html("input", attributes), html("span", options[value]));
  });
  return html("div.choice", { role: "radiogroup", "aria-label": label }, buttons);
}
