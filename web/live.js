/* Keeps the map in step with a running cmassd. */
/* global show, notify */
"use strict";

const POLL_MS = 200;
const SITE_MS = 10000; /* A reload may change the buildings, and a vehicle user drives on. */
const STALL_MS = 3000;

const live = { site: null, siteAt: -Infinity, frame: null, frameAt: 0 };

async function load(path) {
    const response = await fetch(path, { cache: "no-store", signal: AbortSignal.timeout(STALL_MS) });
    if (!response.ok) {
        throw new Error(`${path}: ${response.status}`);
    }
    return response.json();
}

async function refresh() {
    const now = performance.now();
    if (now - live.siteAt > SITE_MS) {
        Object.assign(live, { site: await load("site.json"), siteAt: now });
    }
    const scene = await load("scene.json");
    if (!scene) {
        return "No frame has run yet.";
    }
    if (scene.frame !== live.frame) {
        Object.assign(live, { frame: scene.frame, frameAt: now });
    }
    show(live.site, scene, `Frame ${scene.frame}`);
    if (now - live.frameAt > STALL_MS + 2000 * live.site.period_s) {
        return "No new frames.";
    }
    return scene.region ? "" : "The user's own beacons are missing.";
}

async function poll() {
    try {
        notify(await refresh());
    } catch (error) {
        notify(`cmassd doesn't answer, so this picture is old (${error.message}).`);
        live.siteAt = -Infinity;
    }
    setTimeout(poll, document.hidden ? 10 * POLL_MS : POLL_MS);
}

poll();
