// Changing the token.

import { askAsOwner, freshToken, setToken, unlock } from "../node/access.js";
import { explain } from "../node/request.js";
import { notice } from "../ui/parts.js";
import { openSheet, toast } from "../ui/sheet.js";
import { h, withValue } from "../ui/view.js";

export async function openTokenChange() {
  if (!(await unlock())) return;
  let [token, failure] = [freshToken(), ""];
  const close = openSheet({
    title: "Change the token",
    body: () => [
      h("p", "Other browsers, scripts and xLights will need the new token. This browser stays unlocked."),
      h("div.field",
        h("label", { for: "new-token" }, "New token"),
        h("input#new-token", { value: token, oninput: withValue((text) => (token = text)), autocomplete: "off", autocapitalize: "off", spellcheck: "false" }),
        h("p.detail", "Keep this one or type your own, and write it down. The page cannot show it again.")),
      failure && notice("bad", failure),
    ],
    footer: () => h("button.primary", "Change token"),
    submit: async () => {
      try {
        const response = await askAsOwner("api/token", { method: "POST", body: JSON.stringify({ token: token.trim() }) });
        if (!response) return;
        setToken((await response.json()).token);
        close();
        toast("The token is changed.");
      } catch (error) {
        failure = explain(error);
      }
    },
  });
}
