/* Plays the frames that cmass-sim wrote into the page. "#frame=N" opens it paused at that frame. */
/* global byId, setText, onKeys, show, notify, timeOfDay */
"use strict";

const site = JSON.parse(byId("site").textContent);
const lines = byId("frames").textContent.split("\n").filter(Boolean);
const seek = byId("seek");
const player = { position: 0, playing: false, lastMs: null, index: null, request: 0 };

function goTo(position) {
    player.position = Math.min(Math.max(position, 0), lines.length - 1);
    const index = Math.floor(player.position);
    if (index !== player.index) {
        const scene = JSON.parse(lines[index]);
        player.index = seek.value = index;
        show(site, scene, { clock: `Frame ${scene.frame}, ${(index * site.period_s).toFixed(1)} s`,
            time: timeOfDay(scene.time_s, "UTC") });
    }
}

function advance(nowMs) {
    /* A tab in the background gets no calls, and should not leap when it comes back. */
    const passedS = Math.min(nowMs - (player.lastMs || nowMs), 500) / 1000;
    player.lastMs = nowMs;
    goTo(player.position + (passedS * Number(byId("speed").value)) / site.period_s);
    play(player.index < lines.length - 1);
}

function play(playing) {
    cancelAnimationFrame(player.request);
    player.playing = playing;
    setText(byId("play"), playing ? "Pause" : "Play");
    if (playing) {
        player.request = requestAnimationFrame(advance);
    } else {
        player.lastMs = null;
    }
}

function toggle() {
    if (!player.playing && player.index === lines.length - 1) {
        goTo(0);
    }
    play(!player.playing);
}

function step(frames) {
    play(false);
    goTo(player.index + frames);
}

function start() {
    const leftOut = Number(byId("site").dataset.leftOut);
    if (leftOut > 0) {
        notify(`The page is full: the last ${leftOut} frames of the run are left out.`);
    }
    byId("player").hidden = byId("player-help").hidden = false;
    seek.max = lines.length - 1;
    seek.addEventListener("input", () => goTo(Number(seek.value)));
    byId("play").addEventListener("click", toggle);
    const [back, on] = [() => step(-1), () => step(1)];
    onKeys(document, { ArrowLeft: back, ArrowRight: on, ",": back, ".": on, " ": toggle });
    byId("back").addEventListener("click", back);
    byId("on").addEventListener("click", on);

    const wanted = /frame=(\d+)/.exec(location.hash);
    goTo(wanted ? Number(wanted[1]) - JSON.parse(lines[0]).frame : 0);
    play(!wanted && !matchMedia("(prefers-reduced-motion)").matches);
}

if (lines.length > 0) {
    start();
} else {
    notify("The run had no frames.");
}
