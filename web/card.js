/* The road user that is pointed at, and the one that is selected, whose card stays. */
/* global byId, setText, onKeys, MARKS, actorAt, map, placeAt, bringIntoView, grantText, shown,
   redraw */
/* exported pointAt, tapAt, choose, showHint, showCard */
"use strict";

const MOUSE_PIXELS = 8;
const FINGER_PIXELS = 22;

let pointer = null;
let chosen = null; /* Its `actor` as last shown, and the words for its last grant. */

function pointAt(point) {
    pointer = point;
    redraw();
}

function choose(actor) {
    chosen = actor ? { actor, lastGrant: "" } : null;
    if (actor) {
        bringIntoView(actor);
    }
    redraw();
}

function tapAt(point, isFinger) {
    if (shown) {
        const actor = actorAt(shown.actors, placeAt(point), isFinger ? FINGER_PIXELS : MOUSE_PIXELS);
        chosen = actor ? { actor, lastGrant: "" } : null;
        byId("card").classList.toggle("high", point.y > map.clientHeight / 2);
        redraw();
    }
}

function chooseNext(step) {
    const actors = shown ? shown.actors.filter(({ state }) => state !== "outside") : [];
    const at = actors.findIndex(({ key }) => chosen && key === chosen.actor.key);
    choose(actors[at < 0 ? 0 : (at + step + actors.length) % actors.length]);
}

function stateText({ state, grant, isBought }) {
    return MARKS[state].label + (isBought ? ", by uploads only" : "") +
        (grant ? ` ${grantText(shown.scene, grant)}` : "");
}

/* Each returns its actor in the picture that is shown, if there is one. */
function showHint() {
    const actor = pointer && actorAt(shown.actors, placeAt(pointer), MOUSE_PIXELS);
    const hint = byId("hint");
    hint.hidden = !actor;
    if (actor) {
        setText(hint, `${actor.kind} ${actor.name}: ${stateText(actor)}\n${actor.why}`);
        const left = Math.max(Math.min(pointer.x + 12, map.clientWidth - hint.offsetWidth), 0);
        const fitsBelow = pointer.y + 14 + hint.offsetHeight < map.clientHeight;
        const top = fitsBelow ? pointer.y + 14 : pointer.y - 8 - hint.offsetHeight;
        Object.assign(hint.style, { left: `${left}px`, top: `${top}px` });
    }
    return actor;
}

function showCard() {
    byId("card").hidden = !chosen;
    if (!chosen) {
        return undefined;
    }
    const actor = shown.actors.find(({ key }) => key === chosen.actor.key);
    if (actor && actor.grant) {
        chosen.lastGrant = `Last grant: ${grantText(shown.scene, actor.grant)}, in frame ${shown.scene.frame}`;
    }
    const { kind, name, id, isStation } = chosen.actor;
    setText(byId("card-name"), `${kind} ${name}${isStation && name !== id ? `, station ${id}` : ""}`);
    setText(byId("card-state"), actor ? stateText(actor) : "Not in this frame");
    setText(byId("card-why"), actor ? actor.why : "");
    setText(byId("card-last"), actor && actor.grant ? "" : chosen.lastGrant);
    return actor;
}

/* navigator.clipboard is only for HTTPS and localhost. */
byId("copy").addEventListener("click", () => {
    getSelection().selectAllChildren(byId("card-text"));
    document.execCommand("copy");
});
byId("close").addEventListener("click", () => choose(null));
onKeys(document, { Escape: () => choose(null), n: () => chooseNext(1), p: () => chooseNext(-1) });
