// Finds a control as a person would: by its words, in the sheet that is on top. A whole match comes first.
(label) => {
  const scope = [...document.querySelectorAll("dialog")].at(-1) ?? document;
  const names = (control) =>
    [control.ariaLabel, control.labels?.[0]?.innerText, control.querySelector(".title, summary .grow")?.innerText, control.matches("select") ? "" : control.innerText]
      .map((name) => name?.trim() ?? "");
  const controls = [...scope.querySelectorAll("button, a, summary, input, select, textarea")].filter((control) => control.checkVisibility());
  const found = controls.find((control) => names(control).includes(label))
    ?? controls.find((control) => names(control).some((name) => name.startsWith(`${label} `) || name.startsWith(`${label}\n`)));
  if (!found || found.disabled) return null;
  found.scrollIntoView({ block: "center" });
  return found;
}
