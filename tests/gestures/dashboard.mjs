// Uses a dashboard as a person would, and prints what it showed.
import { readFileSync } from "node:fs";
import { withPage } from "../rive/browser.mjs";

const { chromium, url } = JSON.parse(readFileSync(0, "utf8"));
const seen = { errors: [], requests: [] };
await withPage(chromium, { width: 1200, height: 800 }, async (page) => {
  page.on("pageerror", (error) => seen.errors.push(String(error)));
  page.on("console", (message) => message.type() === "error" && seen.errors.push(message.text()));
  page.on("request", (request) => request.url().startsWith("data:") || seen.requests.push(request.url()));
  await page.goto(url);
  seen.gestures = await page.locator("nav button").allTextContents();
  await page.locator("nav button").last().click();
  const arm = page.locator('figure[data-name="arm_left.rot"]');
  const look = async (frame, [x, y]) => {
    await page.waitForSelector(`#footage[data-frame="${frame}"]`);
    const pixel = (canvas, [x, y]) => [...canvas.getContext("2d").getImageData(x * canvas.width, y * canvas.height, 1, 1).data];
    const colours = [];
    for (const at of [[0.02, 0.02], [x, y]]) colours.push(await page.locator("#footage").evaluate(pixel, at));
    return { value: Number(await arm.locator("output").textContent()), corner: colours[0], shoulders: colours[1] };
  };
  await page.locator("#scrub").fill("10");
  seen.scrubbed = await look(10, [0.5, 0.3]);
  await arm.locator("svg").click({ position: { x: (await arm.locator("svg").boundingBox()).width * 0.485, y: 9 } });
  await page.keyboard.press("ArrowRight");
  seen.stepped = await look(20, [0.5, 0.3]);
  [seen.rest, seen.periods] = [await arm.locator("rect.rest").count(), await arm.locator("line.period").count()];
  seen.facts = await page.locator("#facts").textContent();
  await page.locator("#play").click();
  await page.waitForFunction(() => document.getElementById("scrub").value !== "20");
});
console.log(JSON.stringify(seen));
