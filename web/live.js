/* Keeps the map in step with a running cmassd. */
/* global byId, element, setText, keepList, centreOf, show, notify, timeOfDay */
"use strict";

const POLL_MS = 200;
const STATUS_MS = 1000;
const SITE_MS = 10000; /* A reload may change the buildings. */
const SITE_M = 100; /* A site has the buildings around one place, and a vehicle user drives on. */
const STALL_MS = 3000;
const NO_FRAME = { frame: null, budget_hz: 0, region: null, actors: [], grants: [],
    radio: "bands", delivered: 0, lost: 0 };

const live = { site: null, siteAt: -Infinity, statusAt: -Infinity, scene: NO_FRAME, frameAt: 0 };

async function load(path, patienceMs = STALL_MS) {
    const response = await fetch(path, { cache: "no-store", signal: AbortSignal.timeout(patienceMs) });
    if (!response.ok) {
        throw new Error(`${path}: ${response.status}`);
    }
    return response.json();
}

function showWarnings(warnings) {
    keepList(byId("warnings"), warnings.map(({ name, message }) => ({ key: name, message })),
        ({ key }) => element("li", {}, element("b", {}, key), " ", element("span")),
        (item, { message }) => setText(item.lastChild, message));
}

function hasLeftSite(scene) {
    const [x, y] = centreOf(scene, live.site);
    return Math.hypot(x - live.site.around[0], y - live.site.around[1]) > SITE_M;
}

/* Returns why the picture is old, or "". */
async function refresh() {
    const now = performance.now();
    if (now - live.statusAt > STATUS_MS) {
        const { warnings, neighbours } = await load("status.json");
        showWarnings(warnings);
        Object.assign(live, { statusAt: now, neighbours });
    }
    const scene = (await load("scene.json")) || NO_FRAME;
    if (now - live.siteAt > SITE_MS || hasLeftSite(scene)) {
        Object.assign(live, { site: await load("site.json", SITE_MS), siteAt: now });
    }
    Object.assign(live, { scene, frameAt: scene.frame === live.scene.frame ? live.frameAt : now });
    if (scene === NO_FRAME) {
        return "No frame has run yet.";
    }
    const stalled = now - live.frameAt > STALL_MS + 2000 * live.site.period_s;
    return stalled ? "No new frames, so this picture is old." : "";
}

async function poll() {
    const notice = await refresh().catch((error) => {
        live.siteAt = live.statusAt = -Infinity;
        showWarnings([]);
        return `cmassd doesn't answer, so this picture is old (${error.message}).`;
    });
    setTimeout(poll, document.hidden ? 10 * POLL_MS : POLL_MS);
    notify(notice);
    const { site, scene, neighbours } = live;
    if (site) {
        const ran = scene !== NO_FRAME;
        show(site, scene, { clock: ran ? `Frame ${scene.frame}` : "",
            time: ran ? timeOfDay(scene.time_s) : "", isOld: Boolean(notice), neighbours });
    }
}

poll();
