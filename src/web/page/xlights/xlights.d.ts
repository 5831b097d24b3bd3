// What the import and the last upload's report hold. Only the type checker reads this file.

import { Choice } from "../node/tables.js";

export interface Change {
  kind: "added" | "changed" | "removed" | "setting";
  text: string;
}

export interface Preview {
  controllers: { name: string; description: string }[];
  controller: string | null;
  output_choices: Choice[];
  needs_output: boolean;
  summary: string;
  changes: Change[];
  warnings: string[];
  refusal: string | null;
  revision: string;
}

export interface Uploads {
  upload: boolean;
  variant: string;
  port_map: { output: string; first: number; last: number }[];
  last_upload: LastUpload | null;
  files: { name: string; seconds_ago: number; refusal: string | null }[];
}

export interface LastUpload {
  seconds_ago: number;
  from: string;
  outcome: "applied" | "unchanged" | "refused";
  summary: string;
  changes: Change[];
  ignored: string[];
  refusal: string | null;
}
