"use strict";
const find = (selector) => document.querySelector(selector);
const events = JSON.parse(find("#data").textContent);
const [curve, cursor, score, table, why, playButton] = ["#curve", "#cursor", "#score", "#events", "#why", "#play"].map(find);
const rows = table.querySelector("tbody").rows;
const triads = document.querySelectorAll(".triad");
const labels = new Map([...score.querySelectorAll("[data-event]")].map((label) => [Number(label.dataset.event), label]));
const band = Object.assign(document.createElement("div"), { className: "band" });
let shown = -1;
let chosen = 0;
let audio = null;
let playing = null;

function marked(index) {
  return [rows[index], labels.get(index), triads[events[index]?.token]].filter(Boolean);
}

function show(index) {
  if (index === shown || !events[index]) return;
  marked(shown).forEach((element) => element.classList.remove("current"));
  marked(index).forEach((element) => element.classList.add("current"));
  shown = index;
  const event = events[index];
  cursor.setAttribute("x", event.x);
  cursor.setAttribute("width", event.width);
  curve.setAttribute("aria-valuenow", index + 1);
  curve.setAttribute("aria-valuetext", event.heading);
  why.replaceChildren(Object.assign(document.createElement("strong"), { textContent: event.heading }), event.why);
  placeBand(index);
}

const leftOf = (label) => (label.querySelector(".verse") ?? label).getBoundingClientRect().left;

function placeBand(index) {
  const label = labels.get(index);
  if (!label) return band.remove();
  const [page, system] = [label.closest(".page"), label.closest(".system")];
  const [pageBox, systemBox] = [page.getBoundingClientRect(), system.getBoundingClientRect()];
  const next = labels.get(index + 1);
  const right = next && system.contains(next) ? leftOf(next) - 3 : systemBox.right;
  const left = leftOf(label) - 3;
  // In per cent, so that the band keeps its place when the window is resized.
  Object.assign(band.style, {
    left: `${(100 * (left - pageBox.left)) / pageBox.width}%`,
    width: `${(100 * Math.max(right - left, 6)) / pageBox.width}%`,
    top: `${(100 * (systemBox.top - pageBox.top)) / pageBox.height}%`,
    height: `${(100 * systemBox.height) / pageBox.height}%`,
  });
  page.append(band);
}

function choose(index, origin) {
  chosen = Math.max(0, Math.min(events.length - 1, index));
  show(chosen);
  const row = rows[chosen];
  if (row && origin !== table) table.scrollTop = row.offsetTop - table.clientHeight / 2;
  const tableIsBeside = getComputedStyle(find("aside")).position === "sticky";
  if (origin !== score && (origin !== table || tableIsBeside)) band.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function atCurve(pointer) {
  const box = curve.getBoundingClientRect();
  return events.findLastIndex((event) => event.x <= (1000 * (pointer.clientX - box.left)) / box.width);
}

function atScore(pointer) {
  const systems = [...(pointer.target.closest(".page")?.querySelectorAll(".system") ?? [])];
  const system = systems.findLast((candidate) => candidate.getBoundingClientRect().top <= pointer.clientY);
  if (!system) return -1;
  const own = [...system.querySelectorAll("[data-event]")];
  const label = own.findLast((candidate) => leftOf(candidate) - 3 <= pointer.clientX);
  if (label) return Number(label.dataset.event);
  // Here a chord from an earlier system is still sounding.
  const earlier = [...labels].findLast(([, other]) => system.compareDocumentPosition(other) === Node.DOCUMENT_POSITION_PRECEDING);
  return earlier ? earlier[0] : 0;
}

function atTable(pointer) {
  return pointer.target.closest("tbody tr")?.sectionRowIndex ?? -1;
}

function sound(pitches, seconds) {
  const [now, volume] = [audio.currentTime, audio.createGain()];
  volume.gain.setValueAtTime(0, now);
  volume.gain.linearRampToValueAtTime(0.4 / Math.max(pitches.length, 3), now + 0.02);
  volume.gain.setTargetAtTime(0, now + 0.02, seconds);
  volume.gain.setTargetAtTime(0, now + seconds - 0.03, 0.02);
  volume.connect(audio.destination);
  for (const pitch of pitches) {
    const tone = new OscillatorNode(audio, { type: "triangle", frequency: 440 * 2 ** ((pitch - 69) / 12) });
    tone.connect(volume);
    tone.start(now);
    tone.stop(now + seconds + 0.2);
  }
  return volume;
}

function stop() {
  clearTimeout(playing?.timer);
  playing?.volume.disconnect();
  playing = null;
  playButton.textContent = "Play";
  playButton.setAttribute("aria-pressed", "false");
  why.setAttribute("aria-live", "polite");
}

function play(index) {
  if (index >= events.length) return stop();
  audio ??= new AudioContext();
  playButton.textContent = "Stop";
  playButton.setAttribute("aria-pressed", "true");
  why.setAttribute("aria-live", "off");
  choose(index);
  const { pitches, seconds } = events[index];
  playing = { volume: sound(pitches, seconds), timer: setTimeout(() => play(index + 1), 1000 * seconds) };
}

function togglePlay() {
  if (playing) stop();
  else play(chosen === events.length - 1 ? 0 : chosen);
}

function jump(index, origin) {
  const wasPlaying = playing;
  stop();
  choose(index, origin);
  if (wasPlaying) play(chosen);
}

for (const [area, locate] of [[curve, atCurve], [score, atScore], [table, atTable]]) {
  area.addEventListener("pointermove", (pointer) => playing || show(locate(pointer)));
  area.addEventListener("pointerleave", () => show(chosen));
  area.addEventListener("click", (pointer) => locate(pointer) >= 0 && jump(locate(pointer), area));
}
playButton.addEventListener("click", togglePlay);
document.addEventListener("keydown", (press) => {
  if (press.ctrlKey || press.metaKey || press.altKey) return;
  const moves = { ArrowLeft: chosen - 1, ArrowRight: chosen + 1 };
  if (press.target === curve || press.target === table) {
    Object.assign(moves, { ArrowUp: chosen - 1, ArrowDown: chosen + 1, PageUp: chosen - 10, PageDown: chosen + 10, Home: 0, End: events.length });
  }
  if (press.key in moves) jump(moves[press.key]);
  else if (press.key === " " && press.target !== playButton) togglePlay();
  else return;
  press.preventDefault();
});
show(0);
