// What the status and the live picture hold, as far as the page uses it. Only the type checker reads this file.

export interface Status {
  name: string;
  version: string;
  uptime_seconds: number;
  read_only: boolean;
  config_path: string | null;
  config_revision: string;
  brightness: number;
  lights_on: boolean;
  player: Playing | null;
  broken: { error: string; fix: string; line: number | null; running: "previous" | "last_good" | "nothing" } | null;
  findings: Finding[];
  sources: Source[];
  source_count: number;
  outputs: Output[];
  strands: Strand[];
}

export interface Playing {
  file: string;
  seconds: number;
  length: number;
  why: "schedule" | "request" | "multisync";
  show: string | null;
  master: string | null;
  song: string | null;
}

export interface Finding {
  kind: string;
  severity: "warning" | "note";
  message: string;
}

export interface Source {
  name: string | null;
  address: string;
  protocol: "sacn" | "artnet" | "ddp";
  priority: number | null;
  frames_per_second: number;
  universe_count: number;
  winning: boolean;
  synced: boolean;
}

export interface Current {
  current_ma: number;
  max_current_ma: number | null;
  limited: boolean;
}

export interface Output extends Current {
  name: string;
  type: "spi" | "board" | "dpi" | "dmx" | "virtual";
  device: string | null;
  state: "opening" | "running" | "failed";
  error: string | null;
  frames_per_second: number;
  errors: number;
  retries: number;
  dmx: { universe: number; state: StrandState } | null;
}

export type StrandState = "waiting" | "idle" | "live" | "lost" | "test" | "sequence";

export interface Strand extends Current {
  name: string;
  output: string;
  port: number;
  chip: string;
  pixels: number;
  universe: number | null;
  channel: number | null;
  ddp_channel: number | null;
  state: StrandState;
}

export interface Pixels {
  strands: { name: string; pixels: number; rgb: string }[];
}
