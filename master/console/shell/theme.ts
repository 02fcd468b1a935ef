import { loadSaved, save } from "../store/saved";
import { fill } from "../ui/dom";
import { icon } from "../ui/icons";
import { iconButton } from "../ui/parts";

const THEMES = ["system", "light", "dark"] as const;

/** Applies the saved theme, and gives a button that steps through the themes. */
export function themeButton(): HTMLElement {
  let theme = THEMES.find((name) => name === loadSaved("theme")) ?? THEMES[0];
  const apply = () => {
    document.documentElement.dataset.theme = theme;
    control.title = `Theme: ${theme}`;
    control.setAttribute("aria-label", control.title);
    fill(control, icon(theme));
  };
  const control = iconButton("Theme", theme, () => {
    theme = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length];
    save("theme", theme);
    apply();
  });
  apply();
  return control;
}
