// The configuration as the forms read and change it. Only the type checker reads this file.

import { Finding } from "./status.js";

export type Value = string | number | boolean | (string | number)[];
export type Values = Record<string, Value | null>;

export interface Table {
  written: Values;
  effective: Values;
}

export interface Entry extends Table {
  index: number;
}

export interface Settings {
  revision: string;
  tables: Record<string, Table>;
  outputs: OutputEntry[];
  strands: StrandEntry[];
  shows: Entry[];
  warnings: (Finding & { at: Place | null })[];
  undo: string | null;
}

export interface OutputEntry extends Entry {
  name: string;
  type: string;
  pixels: number;
  frames_per_second: number | null;
  limited_by: string | null;
  port_count: number | null;
  ports: Port[];
}

export interface Port {
  port: number;
  pin: string | null;
  strands: number[];
  pixels: number;
  channels: number;
  clock_for: number | null;
  frames_per_second: number | null;
}

export interface StrandEntry extends Entry {
  name: string;
  channels: number;
  universes: { first: [number, number]; last: [number, number] } | null;
  ddp: { first: number; last: number } | null;
}

export interface Choice {
  value: string;
  label: string;
}

export interface Key {
  key: string;
  label: string;
  help: string;
  group: string | null;
  type: "flag" | "whole" | "number" | "text" | "choice" | "custom";
  list: boolean;
  min: number | null;
  max: number | null;
  unit: string | null;
  choices: Choice[];
  format: string | null;
  required: boolean;
  example: string | null;
  default: Value | null;
  unset: string | null;
  advanced: boolean;
  types: string[] | null;
  chips: string[] | null;
}

export interface Chip {
  name: string;
  channels: number;
  order: string;
}

export interface Reference {
  tables: { name: string; label: string; keys: Key[] }[];
  chips: Chip[];
}

export interface Edit {
  op: "set" | "add" | "copy" | "move" | "remove" | "fill" | "follow" | "colours";
  [argument: string]: unknown;
}

export interface Saved {
  changed: boolean;
  what: string;
  settings: Settings;
}

export interface Place {
  table: string;
  index: number | null;
  key: string | null;
}

export interface Reason {
  error: string;
  fix: string;
  line: number | null;
  at?: Place | null;
  confirm?: "reach" | "overwrite" | null;
}

export interface Device {
  device: string;
  label: string;
  model?: string | null;
  used_by: string | null;
}

export interface Devices {
  serial: Device[];
  spi: Device[];
  blank_pico: boolean;
  firmware: string[];
}
