/* Changing the page without upsetting a tap, the focus or selected text. */
/* exported byId, element, setText, keepList, holdHeight, onKeys */
"use strict";

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
}

function setText(node, text) {
    if (node.textContent !== text) {
        node.textContent = text;
    }
}

/* Gives the list one child for each item, which stays for as long as the item's `key` does. */
function keepList(list, items, make, update) {
    const keys = new Set(items.map(({ key }) => key));
    [...list.children].filter(({ key }) => !keys.has(key)).forEach((child) => child.remove());
    const kept = new Map([...list.children].map((child) => [child.key, child]));
    let next = list.firstElementChild;
    for (const item of items) {
        const child = kept.get(item.key) || Object.assign(make(item), { key: item.key });
        if (child === next) {
            next = next.nextElementSibling;
        } else {
            list.insertBefore(child, next);
        }
        update(child, item);
    }
}

/* So that what follows doesn't jump with every frame. */
function holdHeight(node) {
    node.style.minHeight = `${node.offsetHeight}px`;
}

/* Leaves alone the browser's shortcuts, the keys that a control needs, and those taken already. */
function onKeys(target, actions) {
    target.addEventListener("keydown", (event) => {
        const taken = event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey ||
            event.target.matches(event.key === " " ? "select, button, summary" : "select");
        if (actions[event.key] && !taken) {
            event.preventDefault();
            actions[event.key]();
        }
    });
}
