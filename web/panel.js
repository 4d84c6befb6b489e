/* The page around the drawing: the figures, the key, and moving about the map. */
/* global drawScene, actorsOf, homeOf, assignColours, grantColour, STATES, KINDS, GRANTED, NEWCOMERS */
/* exported byId, show, notify */
"use strict";

const byId = (id) => document.getElementById(id);
const map = byId("map");
const camera = { east: 0, north: 0, zoom: 1 }; /* Relative to the scene's home. */
const keyed = new Set(); /* What has been on the map, so that the key doesn't flicker. */
let shown = null;
let pointer = null;

function element(tag, style, ...children) {
    const made = document.createElement(tag);
    Object.assign(made.style, style);
    made.append(...children);
    return made;
}

function hertz(hz) {
    return hz >= 1e6 ? `${(hz / 1e6).toFixed(2)} MHz` : `${(hz / 1e3).toFixed(hz < 1e4 ? 1 : 0)} kHz`;
}

function notify(text) {
    Object.assign(byId("notice"), { textContent: text, hidden: !text });
}

function showObjects(actors) {
    const count = (name) => actors.filter((actor) => actor.style.name === name).length;
    const others = ["missed", "predicted"].filter((name) => count(name) > 0);
    byId("objects").textContent =
        ["seen", ...others].map((name) => `${count(name)} ${name}`).join(", ");
}

function showSpectrum(scene, actors) {
    const names = new Map(actors.filter(({ grant }) => grant).map(({ id, name }) => [id, name]));
    const granted = scene.grants.reduce((sum, { hz }) => sum + hz, 0);
    byId("spectrum").textContent = `${hertz(granted)} of ${hertz(scene.budget_hz)}`;
    byId("band").replaceChildren(...scene.grants.map(({ id, hz }) => element("span", {
        width: `${(100 * hz) / Math.max(scene.budget_hz, granted)}%`, background: grantColour(id),
    })));
    byId("grants").replaceChildren(...scene.grants.map(({ id, hz }) => element("tr", {},
        element("td", {}, element("i", { background: grantColour(id) }), names.get(id) || id),
        element("td", {}, hertz(hz)))));
}

function showKey(scene, actors) {
    const tiles = { name: "tiles", label: "Tiles asked for", fill: "#cfcdee", line: "#aaa7e0" };
    actors.forEach(({ style }) => keyed.add(style.name));
    if (scene.grants.some((grant) => grant.tiles)) {
        keyed.add(tiles.name);
    }
    if (scene.newcomers) {
        keyed.add(NEWCOMERS.name);
    }
    const styles = [GRANTED, ...STATES, tiles, NEWCOMERS].filter(({ name }) => keyed.has(name));
    byId("key").replaceChildren(...styles.map(({ label, fill, line }) =>
        element("li", {}, element("i", { background: fill, borderColor: line }), label)));
}

function viewOf(scene) {
    const { x, y, reach } = homeOf(scene);
    const pixel = (2 * reach) / Math.max(Math.min(map.clientWidth, map.clientHeight), 1);
    return { x: x + camera.east, y: y + camera.north, pixel: pixel / camera.zoom };
}

function pointedAt(actors, { x, y, pixel }) {
    const east = x + (pointer.x - map.clientWidth / 2) * pixel;
    const north = y - (pointer.y - map.clientHeight / 2) * pixel;
    const gap = (actor) => Math.hypot(actor.x - east, actor.y - north) - actor.length / 2;
    return actors.filter((actor) => gap(actor) < 8 * pixel).sort((a, b) => gap(a) - gap(b))[0];
}

function showHint(actor) {
    const hint = byId("hint");
    hint.hidden = !actor;
    if (actor) {
        const cost = actor.grant ? ` ${hertz(actor.grant.hz)}` : "";
        hint.textContent = `${KINDS[actor.kind]} ${actor.name}: ${actor.style.label}${cost}`;
        const left = Math.min(pointer.x + 12, map.clientWidth - hint.offsetWidth);
        Object.assign(hint.style, { left: `${left}px`, top: `${pointer.y + 14}px` });
    }
}

function redraw() {
    if (shown) {
        const view = viewOf(shown.scene);
        const actor = pointer && pointedAt(shown.actors, view);
        drawScene(map, shown.site, shown.scene, shown.actors, view, actor && actor.grant);
        showHint(actor);
    }
}

/* `clock` says which frame this is. */
function show(site, scene, clock) {
    assignColours(scene.grants);
    shown = { site, scene, actors: actorsOf(scene) };
    document.title = byId("title").textContent = site.title;
    byId("clock").textContent = clock;
    showObjects(shown.actors);
    showSpectrum(scene, shown.actors);
    showKey(scene, shown.actors);
    redraw();
}

map.addEventListener("pointermove", (event) => {
    if (event.buttons && pointer && shown) {
        const { pixel } = viewOf(shown.scene);
        camera.east -= (event.offsetX - pointer.x) * pixel;
        camera.north += (event.offsetY - pointer.y) * pixel;
    }
    pointer = { x: event.offsetX, y: event.offsetY };
    redraw();
});
map.addEventListener("pointerleave", () => {
    pointer = null;
    redraw();
});
map.addEventListener("wheel", (event) => {
    event.preventDefault();
    camera.zoom = Math.min(Math.max(camera.zoom * (event.deltaY < 0 ? 1.15 : 1 / 1.15), 0.3), 20);
    redraw();
}, { passive: false });
map.addEventListener("dblclick", () => {
    Object.assign(camera, { east: 0, north: 0, zoom: 1 });
    redraw();
});
new ResizeObserver(redraw).observe(map);
