// Put at the head of a report by test_browser.sh. It leaves its findings on the root element.
"use strict";

const A4_WIDTH_PX = 718; // Inside margins of 1 cm.
const LEAST_SCREEN_TEXT_PX = 10;
const LEAST_PRINTED_TEXT_PX = 7; // 5.25 points.

const faults = new Set();
addEventListener("error", (event) => faults.add(`error: ${event.message ?? "a load failed"}`), true);
addEventListener("securitypolicyviolation", (event) => faults.add(`request: ${event.blockedURI}`));

function checkWidths(medium) {
    for (const box of document.querySelectorAll("html, main, main > *, figure")) {
        if (box.scrollWidth > box.clientWidth + 1) {
            faults.add(`overflow ${medium}: ${box.tagName} ${box.textContent.replace(/\s+/g, " ").slice(0, 40)}`);
        }
    }
}

function checkTextSizes(medium, leastPx) {
    for (const text of document.querySelectorAll("p, li, th, td, small, kbd, figcaption, text")) {
        const scale = text.getScreenCTM ? Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b) : 1;
        const sizePx = parseFloat(getComputedStyle(text).fontSize) * scale;
        if (sizePx < leastPx) {
            faults.add(`small text ${medium}: ${sizePx.toFixed(1)} px`);
        }
    }
}

// Lays the page out as the printer will, and then puts it back.
function asPrinted(check) {
    const rules = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules]);
    const printRules = rules.filter((rule) => rule.media?.mediaText === "print");

    printRules.forEach((rule) => (rule.media.mediaText = "all"));
    document.body.style.width = `${A4_WIDTH_PX}px`;
    check();
    document.body.style.width = "";
    printRules.forEach((rule) => (rule.media.mediaText = "print"));
}

addEventListener("load", () => {
    checkWidths("on screen");
    checkTextSizes("on screen", LEAST_SCREEN_TEXT_PX);
    asPrinted(() => {
        checkWidths("in print");
        checkTextSizes("in print", LEAST_PRINTED_TEXT_PX);
    });

    // A blocked request is announced a moment later.
    setTimeout(() => (document.documentElement.dataset.faults = [...faults].join("; ") || "none"), 100);
});
