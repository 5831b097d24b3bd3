// What the player's routes answer, as far as the page uses it. Only the type checker reads this file.

export interface Player {
  silence: { reason: string; message: string } | null;
  sound: string | null;
  clock: { time: string; zone: string; text: string };
  next: Showing | null;
  week: Showing[];
  questions: { index: number; message: string }[];
}

export interface Showing {
  show: string;
  index: number;
  text: string;
}

export interface Library {
  room_bytes: number | null;
  files: LibraryFile[];
}

export interface LibraryFile {
  name: string;
  kind: "sequence" | "audio" | "playlist";
  bytes: number;
  seconds: number | null;
  fps: number | null;
  song: string | null;
  song_file: string | null;
  channels: "all" | "some" | "none" | null;
  sequences: string[] | null;
  problem: string | null;
}

export interface SoundCards {
  cards: { device: string; name: string }[];
}
