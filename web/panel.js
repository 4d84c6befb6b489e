/* Shows one frame: the map, and around it the notice, the figures, the lists and the key. */
/* global byId, element, setText, keepList, holdHeight, MARKS, actorsOf, assignColours, grantColour,
   drawScene, map, follow, placeAt, percent, grantText, showRadio, choose, showHint,
   showCard */
/* exported shown, show, notify, timeOfDay */
"use strict";

const EARLIEST_DATE_S = 1e8; /* A smaller time is no Unix time: it counts from midnight. */

const keyed = new Set(["chosen"]); /* What has been on the map, so that the key doesn't flicker. */
let shown = null;

function notify(text) {
    setText(byId("notice"), text);
    byId("notice").hidden = !text;
}

/* In the browser's zone, unless another is named. */
function timeOfDay(seconds, timeZone) {
    const isDate = seconds >= EARLIEST_DATE_S;
    const day = { year: "numeric", month: "short", day: "numeric", timeZoneName: "short", timeZone };
    return new Date(seconds * 1000).toLocaleString("en-GB", { hour: "2-digit", minute: "2-digit",
        second: "2-digit", fractionalSecondDigits: 1, ...(isDate ? day : { timeZone: "UTC" }) });
}

/* Rows of a swatch, a name and a text, each of which selects its road user. */
function showRows(list, rows) {
    const make = ({ key }) => element("li", {}, element("button", {
        onclick() {
            choose(shown.actors.find((actor) => actor.key === key));
            map.scrollIntoView({ block: "nearest" });
        },
    }, element("i"), element("span"), element("span")));
    keepList(list, rows, make, (item, { fill, line = fill, name, text }) => {
        const [swatch, first, second] = item.firstChild.children;
        Object.assign(swatch.style, { background: fill, color: line });
        setText(first, name);
        setText(second, text);
    });
    holdHeight(list);
}

function showObjects(actors) {
    const inState = (state) => actors.filter((actor) => actor.state === state);
    const states = ["missed", "predicted", "stale"].filter((state) => inState(state).length > 0);
    setText(byId("objects"),
        ["seen", ...states].map((state) => `${inState(state).length} ${state}`).join(", "));
    const bought = actors.filter(({ isBought }) => isBought).length;
    setText(byId("bought"), bought ? `${bought} found by uploads only` : "");
    holdHeight(byId("bought"));
    showRows(byId("missed"), actors.filter(({ state }) => states.includes(state)).map(
        ({ key, kind, name, state, why }) =>
            ({ key, ...MARKS[state], name: `${kind} ${name}`, text: why })));
}

function showGrants(scene, actors) {
    const granted = actors.filter(({ grant }) => grant);
    showRadio(scene, granted.map(({ grant }) => grant));
    showRows(byId("grants"), granted.map(({ key, id, name, grant }) =>
        ({ key, fill: grantColour(id), name, text: grantText(scene, grant) })));
}

function showGround(coverage) {
    byId("ground").hidden = !coverage;
    if (coverage) {
        setText(byId("watched"),
            `${percent(coverage.watched_share)} watched, ${percent(coverage.blind_share)} blind`);
    }
}

function peerText({ id, address, state, share }) {
    const held = share === null ? "" : `, holds ${percent(share)}`;
    return `${id === null ? address : `Site ${id}`}: ${state}${held}`;
}

/* As `cmassctl status` has them. */
function showNeighbours(neighbours) {
    byId("neighbours").hidden = !neighbours;
    if (neighbours) {
        setText(byId("held"), `This unit holds ${percent(neighbours.share)}, ${neighbours.state}`);
        keepList(byId("peers"), neighbours.peers.map((peer) => ({ key: peer.address, peer })),
            () => element("li", {}, element("span"), element("small")), (item, { peer }) => {
                setText(item.firstChild, peerText(peer));
                setText(item.lastChild, peer.trouble || "");
            });
    }
}

function showKey(drawn) {
    drawn.forEach((name) => keyed.add(name));
    const names = Object.keys(MARKS).filter((name) => keyed.has(name));
    keepList(byId("key"), names.map((key) => ({ key, ...MARKS[key] })),
        ({ label, shape = "" }) => element("li", {}, element("i", { className: shape }), label),
        (item, { fill, line }) =>
            Object.assign(item.firstChild.style, { backgroundColor: fill, color: line }));
}

function redraw() {
    if (shown) {
        const [pointed, chosen] = [showHint(), showCard()];
        showKey(drawScene(map, shown, placeAt(), chosen, (pointed || chosen || {}).grant));
    }
}

/* `clock` and `time` say which frame this is. An old one is greyed, and nothing in it is seen. */
function show(site, scene, { clock, time, isOld = false, neighbours }) {
    assignColours(scene.grants);
    follow(scene, site);
    shown = { site, scene, actors: actorsOf(scene, isOld), peers: neighbours ? neighbours.peers : [] };
    document.title = site.title;
    document.body.classList.toggle("old", isOld);
    setText(byId("title"), site.title);
    setText(byId("clock"), clock);
    setText(byId("time"), time);
    showObjects(shown.actors);
    showGround(scene.coverage);
    showGrants(scene, shown.actors);
    showNeighbours(neighbours);
    redraw();
}

new ResizeObserver(redraw).observe(map);
